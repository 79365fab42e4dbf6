//! Links the unwinder into the `alem` command where that is known to work. Loading it at each start would take a
//! twentieth of a small solve.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(archive) = unwinder() {
        for argument in ["-Wl,--whole-archive", &archive.to_string_lossy(), "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

fn unwinder() -> Option<PathBuf> {
    let target = env::var("TARGET").ok()?;
    let is_native = target.ends_with("-linux-gnu") && env::var("HOST").ok()? == target;
    // MPI's libraries may load an unwinder of their own, and a linker or flags of the user's may bring another.
    let is_plain = ["CARGO_FEATURE_MPI", "RUSTC_LINKER", "CARGO_ENCODED_RUSTFLAGS"]
        .iter()
        .all(|name| env::var_os(name).is_none_or(|value| value.is_empty()));
    if !(is_native && is_plain) {
        return None;
    }
    let answer = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output().ok()?;
    Some(PathBuf::from(String::from_utf8(answer.stdout).ok()?.trim_end())).filter(|archive| archive.is_file())
}
