//! Telling a model's format from its content or its name.

use std::path::Path;

use super::text::Lines;
use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Mps,
    Lp,
    Mtx,
}

impl Format {
    pub(crate) fn of_name(path: &Path) -> Option<Self> {
        let name = if is_gzip_name(path) { Path::new(path.file_stem()?) } else { path };
        match name.extension()?.to_ascii_lowercase().to_str()? {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            "mtx" => Some(Self::Mtx),
            _ => None,
        }
    }

    /// Leaves `lines` before the first line that is not blank.
    pub(super) fn detect(lines: &mut Lines) -> Result<Self, Error> {
        if !lines.advance()? {
            return Err(lines.refuse_file("the file is empty"));
        }
        let (by_content, by_name) = (Self::of_first_line(lines.line()), Self::of_name(lines.path()));
        // A stray number at the top of a file is weaker evidence than the file's name.
        let format = if by_content == Some(Self::Mtx) { by_name.or(by_content) } else { by_content.or(by_name) };
        let format = format.ok_or_else(|| {
            lines.refuse("this does not start as an MPS, CPLEX LP or MTX file does; --format can name the format")
        })?;
        lines.step_back();
        Ok(format)
    }

    fn of_first_line(line: &str) -> Option<Self> {
        let line = line.trim_start();
        let word = line.split(|letter: char| !letter.is_ascii_alphabetic()).next()?.to_ascii_lowercase();
        match (line.chars().next()?, word.as_str()) {
            ('*', _) | (_, "name" | "rows" | "objsense" | "objsens" | "objname") => Some(Self::Mps),
            ('\\', _) | (_, "min" | "minimize" | "minimise" | "minimum") => Some(Self::Lp),
            (_, "max" | "maximize" | "maximise" | "maximum" | "subject") => Some(Self::Lp),
            ('%' | '0'..='9', _) => Some(Self::Mtx),
            _ => None,
        }
    }
}

pub(super) fn is_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
