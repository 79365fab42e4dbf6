//! A file past the limits is refused at once, in little memory.

use std::fs;

use crate::samples::{LP, MPS, write_bundle};
use crate::support::{Folder, gzipped, read, read_path};

#[test]
fn a_name_has_a_greatest_length() {
    for (name, text, line) in [("a.mps", MPS, 9), ("a.lp", LP, 2)] {
        let longest = "n".repeat(4096);
        assert!(read(name, text.replace("ale", &longest)).model().column(&longest).is_some());
        read(name, text.replace("ale", &format!("{longest}n"))).is_refused(line, "over the limit of 4096 bytes");
    }
}

#[test]
fn a_long_vector_of_one_value_is_not_taken_for_endless_gzip() {
    const COLUMNS: usize = 800_000;
    let folder = Folder::new();
    let path = write_bundle(&folder);
    folder.write("a.mtx", format!("2 {COLUMNS} 1\n1 1 1\n"));
    for (name, value) in [("a_c.mtx", "0"), ("a_lo.mtx", "0"), ("a_hi.mtx", "1.0000000000000000e+308")] {
        fs::remove_file(folder.path(name)).unwrap();
        folder.write(&format!("{name}.gz"), gzipped(format!("{COLUMNS} 1\n{}", format!("{value}\n").repeat(COLUMNS))));
    }
    assert_eq!(read_path(&path).model().columns().len(), COLUMNS);
}

#[cfg(target_os = "linux")]
mod in_little_memory {
    use std::io::Write;
    use std::path::Path;
    use std::process::{Child, Command, Stdio};

    use super::*;

    /// The binary, which dies if it takes over 128 MiB or 20 seconds of processor time.
    fn start(model: &Path) -> Child {
        let mut command = Command::new("sh");
        command.args(["-c", r#"ulimit -d 131072 && ulimit -t 20 && exec "$0" solve "$1""#, env!("CARGO_BIN_EXE_alem")]);
        command.arg(model).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    #[track_caller]
    fn assert_refuses(child: Child, cause: &str) {
        let output = child.wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(cause), "{}: {message}", output.status);
    }

    #[test]
    fn a_header_is_not_believed() {
        for (sizes, cause) in [
            ("2000000 2000000 1000000000000", "1000000000000 entries are over the limit"),
            ("1000000 1000000", "1000000000000 entries are over the limit"),
            ("1000000000000 3 1", "rows are over the limit"),
            ("2 1e40 1", "columns are over the limit"),
            ("100000000 100000000 2000000000", "after 1 of its 2000000000 entries"),
            ("100000000 100000000 1", "has 100000000 rows"),
        ] {
            let folder = Folder::new();
            write_bundle(&folder);
            assert_refuses(start(&folder.write("a.mtx", format!("{sizes}\n1 1 1\n"))), cause);
        }
    }

    /// Feeds the binary `head`, then `body` for as long as it listens.
    #[track_caller]
    fn assert_refuses_endless(head: &[u8], body: &[u8], cause: &str) {
        let mut child = start(Path::new("-"));
        let mut input = child.stdin.take().unwrap();
        input.write_all(head).unwrap();
        while input.write_all(body).is_ok() {}
        assert_refuses(child, cause);
    }

    #[test]
    fn gzip_that_inflates_without_end_is_refused() {
        for (head, body) in [("NAME", " "), ("ROWS\n", "* again\n"), ("min\n", "+ x "), ("max\n", "- 2 x\n")] {
            let body = gzipped(body.repeat((1 << 20) / body.len()));
            assert_refuses_endless(&gzipped(head), &body, "inflates over the limit");
        }
    }

    #[test]
    fn endless_text_that_says_nothing_is_refused() {
        assert_refuses_endless(b"NAME ", &[b'n'; 1 << 16], ":1: the line is over the limit");
        assert_refuses_endless(b"NAME\n", &[b'\n'; 1 << 16], "blank and comment lines");
        assert_refuses_endless(b"min\n", &b"\\\n".repeat(1 << 15), "blank and comment lines");
        assert_refuses_endless(b"NAME\n", &[0; 1 << 16], "zero bytes");
    }
}
