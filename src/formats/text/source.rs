//! A file as a stream of bytes in which ASCII is ASCII: inflated, and with UTF-16 and UTF-32 turned into UTF-8.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use flate2::read::MultiGzDecoder;

use super::decode::WideText;
use super::invalid;
use crate::formats::limits;

pub(super) type Source = Box<dyn Read>;

const GZIP: &[u8] = b"\x1f\x8b";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const OTHER_ARCHIVES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "zip"),
    (b"BZh", "bzip2"),
    (b"\xfd7zX", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7z"),
];

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// Gzip data may inflate to `free_bytes` however small it is.
pub(super) fn open(path: &Path, byte_limit: u64, free_bytes: u64) -> io::Result<Source> {
    let mut source: Source = if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut head = read_head(&mut source)?;
    if head.starts_with(GZIP) {
        source = Box::new(Inflated::new(Box::new(Cursor::new(head).chain(source)), free_bytes));
        head = read_head(&mut source)?;
    }
    if head.starts_with(GZIP) {
        return Err(invalid("the file is gzipped twice; unpack it first"));
    }
    if let Some((_, archive)) = OTHER_ARCHIVES.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(invalid(format!("this is a {archive} file, and only gzip is read; unpack it first")));
    }
    if head.starts_with(UTF8_MARK) {
        head.drain(..UTF8_MARK.len());
    }
    let width = WideText::detect(&head);
    source = Box::new(Cursor::new(head).chain(source));
    if let Some(width) = width {
        source = Box::new(WideText::new(source, width));
    }
    Ok(Box::new(Metered { source, bytes: Rc::default(), limit: byte_limit }))
}

fn read_head(source: &mut Source) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(4).read_to_end(&mut head)?;
    Ok(head)
}

/// Counts the bytes that pass, up to a limit.
struct Metered {
    source: Source,
    bytes: Rc<Cell<u64>>,
    limit: u64,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.bytes.set(self.bytes.get() + count as u64);
        if self.bytes.get() > self.limit {
            return Err(invalid(format!("the text is over the limit of {} GiB", self.limit >> 30)));
        }
        Ok(count)
    }
}

struct Inflated {
    decoder: MultiGzDecoder<Metered>,
    packed_bytes: Rc<Cell<u64>>,
    bytes: u64,
    free_bytes: u64,
}

impl Inflated {
    fn new(source: Source, free_bytes: u64) -> Self {
        let packed = Metered { source, bytes: Rc::default(), limit: limits::TEXT_BYTES };
        Self { packed_bytes: Rc::clone(&packed.bytes), decoder: MultiGzDecoder::new(packed), bytes: 0, free_bytes }
    }
}

impl Read for Inflated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => invalid(format!("the gzip data is damaged or cut short ({error})")),
        })?;
        self.bytes += count as u64;
        if self.bytes > self.free_bytes.max(self.packed_bytes.get() * limits::INFLATION) {
            let limit = limits::INFLATION;
            return Err(invalid(format!("the gzip data inflates over the limit of {limit} times its size")));
        }
        Ok(count)
    }
}
