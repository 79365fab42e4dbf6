//! The tokens of an LP file, one at a time.

use std::fmt::Display;

use super::section::Section;
use crate::error::Error;
use crate::formats::integers::not_linear;
use crate::formats::notes::Note;
use crate::formats::text::{Lines, quoted};
use crate::formats::{Cause, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

impl Comparison {
    /// With its sides exchanged.
    pub fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Name,
    /// A name with its colon.
    Label,
    Number(f64),
    /// 1 or −1.
    Sign(f64),
    Times,
    Compare(Comparison),
    EndOfFile,
}

pub(super) struct Lexer<'a> {
    pub lines: &'a mut Lines,
    pub token: Token,
    /// The text of the last name or label.
    pub name: String,
    /// The token's line. To look for a colon, `lines` may have gone further.
    pub line: u64,
    pub starts_line: bool,
    pub notes: Vec<Note>,
    /// In the current line of `lines`.
    place: usize,
    is_at_line_start: bool,
    has_ended: bool,
}

impl<'a> Lexer<'a> {
    /// Starts at the first token.
    pub fn new(lines: &'a mut Lines) -> Result<Self, Error> {
        let (name, notes) = Default::default();
        let mut lexer = Self {
            lines,
            token: Token::EndOfFile,
            name,
            line: 0,
            starts_line: true,
            notes,
            place: 0,
            is_at_line_start: true,
            has_ended: false,
        };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn advance(&mut self) -> Result<(), Error> {
        self.skip_to_token()?;
        (self.line, self.starts_line) = (self.lines.number(), std::mem::take(&mut self.is_at_line_start));
        if self.has_ended {
            self.token = Token::EndOfFile;
            return Ok(());
        }
        let text = &self.lines.line()[self.place..];
        let (token, length) = first_token(text).map_err(|cause| self.lines.refuse(cause))?;
        self.token = token;
        self.place += length;
        if token == Token::Name {
            self.name.clear();
            self.name.push_str(&text[..length]);
            self.skip_to_token()?;
            if !self.has_ended && self.lines.line().as_bytes()[self.place] == b':' {
                self.token = Token::Label;
                self.place += 1;
                self.is_at_line_start = false;
            }
        }
        Ok(())
    }

    #[inline]
    fn skip_to_token(&mut self) -> Result<(), Error> {
        while !self.has_ended {
            match self.lines.line().as_bytes().get(self.place) {
                Some(b' ' | b'\t') => self.place += 1,
                None | Some(b'\\') => self.next_line()?,
                Some(_) => break,
            }
        }
        Ok(())
    }

    fn next_line(&mut self) -> Result<(), Error> {
        if self.is_at_line_start {
            self.notes.extend(self.lines.line().get(self.place + 1..).and_then(Note::parse));
            self.lines.mark_as_comment();
        }
        self.has_ended = !self.lines.advance()?;
        (self.place, self.is_at_line_start) = (0, true);
        Ok(())
    }

    fn opening(&self) -> Option<(Section, usize)> {
        let rest = if self.is_at_line_start { "" } else { &self.lines.line()[self.place..] };
        (self.token == Token::Name).then(|| Section::opened_by(&self.name, rest))?
    }

    /// The section that the token would open, were it where a statement may start.
    pub fn section(&self) -> Option<Section> {
        self.opening().map(|(section, _)| section)
    }

    /// Moves past the keyword of [`Self::section`].
    pub fn pass_keyword(&mut self) -> Result<(), Error> {
        self.place += self.opening().map_or(0, |(_, rest_of_keyword)| rest_of_keyword);
        self.advance()
    }

    /// Reads on from `End`, so that a gzip file's sum is checked and no part of the model is left behind.
    pub fn check_tail(&mut self) -> Result<(), Error> {
        while !self.has_ended {
            let text = self.lines.line()[self.place..].split('\\').next().unwrap_or_default();
            let first_word = text.split_ascii_whitespace().next().unwrap_or_default();
            if text.contains(['<', '>', '=']) || Section::named(first_word).is_some_and(|it| it != Section::End) {
                return Err(self.lines.refuse("more of a model follows End"));
            }
            self.lines.warn_once("text after End is ignored");
            self.place = self.lines.line().len();
            self.skip_to_token()?;
        }
        Ok(())
    }

    /// Blames the token's line.
    pub fn refuse(&self, cause: impl Display) -> Error {
        if self.line == self.lines.number() {
            self.lines.refuse(cause)
        } else {
            self.lines.refuse_at(self.line, cause.to_string())
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::Name => quoted(&self.name),
            Token::Label => quoted(&format!("{}:", self.name)),
            Token::Number(value) => format!("the number {}", number::Shortest(value)),
            Token::Sign(_) => "a sign".to_owned(),
            Token::Times => "\"*\"".to_owned(),
            Token::Compare(_) => "a comparison".to_owned(),
            Token::EndOfFile => "the end of the file, which may be cut short".to_owned(),
        };
        self.refuse(format!("expected {what}, but found {found}"))
    }
}

/// The token at the start of some text, and its length.
#[inline]
fn first_token(text: &str) -> Result<(Token, usize), Cause> {
    let compare = |comparison, length| Ok((Token::Compare(comparison), length));
    match text.as_bytes() {
        [b'-', b'>', ..] | [b'<', b'-', b'>', ..] => Err(not_linear("indicator constraints")),
        [b'+', ..] => Ok((Token::Sign(1.0), 1)),
        [b'-', ..] => Ok((Token::Sign(-1.0), 1)),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => leading_number(text),
        [b'<', b'=', ..] | [b'=', b'<', ..] => compare(Comparison::AtMost, 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => compare(Comparison::AtLeast, 2),
        [b'=', b'=', ..] => compare(Comparison::Equal, 2),
        [b'<', ..] => compare(Comparison::AtMost, 1),
        [b'>', ..] => compare(Comparison::AtLeast, 1),
        [b'=', ..] => compare(Comparison::Equal, 1),
        [b'*', ..] => Ok((Token::Times, 1)),
        [b'[' | b'^', ..] => Err(not_linear("quadratic terms")),
        [b':', ..] => Err("a colon must follow a name, and a name cannot start with a digit".to_owned()),
        [b'/', b'*' | b'/', ..] => Err("comments in CPLEX LP start with a backslash".to_owned()),
        [b'/', ..] => Err("CPLEX LP has no division; write the coefficient as a decimal number".to_owned()),
        _ if text.starts_with('≤') => compare(Comparison::AtMost, '≤'.len_utf8()),
        _ if text.starts_with('≥') => compare(Comparison::AtLeast, '≥'.len_utf8()),
        _ => leading_name(text),
    }
}

#[inline]
fn leading_number(text: &str) -> Result<(Token, usize), Cause> {
    let spelling = || text.split(|letter| !matches!(letter, '0'..='9' | '.' | ',' | '\'' | '_')).next().unwrap_or(text);
    let (value, length) = fast_float2::parse_partial(text).map_err(|_| number::why_no_number(spelling()))?;
    match text.as_bytes()[length..] {
        [b',' | b'.' | b'\'' | b'_', b'0'..=b'9', ..] => Err(number::why_no_number(spelling())),
        // It could be an exponent, or a column and a constant.
        [b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => Err("write an exponent with E, or a space before D".to_owned()),
        _ => Ok((Token::Number(value), length)),
    }
}

#[inline]
fn leading_name(text: &str) -> Result<(Token, usize), Cause> {
    let bytes = text.as_bytes();
    let mut length = 0;
    while let Some(byte) = bytes.get(length) {
        length += match byte {
            b' ' | b'\t' | b'+' | b'-' | b'<' | b'>' | b'=' | b':' | b'*' | b'^' | b'\\' => break,
            b'[' => subscript_length(&bytes[length..]),
            // The first byte of ≤ and of ≥.
            0xe2 if text[length..].starts_with(['≤', '≥']) => break,
            _ => 1,
        };
    }
    let is = |word: &str| text[..length].eq_ignore_ascii_case(word);
    if is("nan") {
        return Err(number::why_no_number(&text[..length]));
    }
    Ok((if is("inf") || is("infinity") || is("∞") { Token::Number(f64::INFINITY) } else { Token::Name }, length))
}

/// Gurobi and others write `flow[a-b]`, where the sign is part of the name.
fn subscript_length(text: &[u8]) -> usize {
    let end = text[1..].iter().position(|byte| matches!(byte, b'[' | b']' | b' ' | b'\t' | b'^' | b'*'));
    end.filter(|&end| text[end + 1] == b']').map_or(1, |end| end + 2)
}
