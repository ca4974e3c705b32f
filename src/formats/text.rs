//! Text as people save it: encodings, line ends and numbers.

use std::borrow::Cow;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use rayon::prelude::*;

use super::source::{Source, excerpt};
use crate::base::error::{Location, Result};

/// The UTF-16 that `bytes` are in, if they are, and the bytes after any byte-order mark.
fn sniff(bytes: &[u8]) -> (Option<&'static Encoding>, &[u8]) {
    let is_wide = |zero: usize| {
        bytes.len() >= 4
            && bytes
                .as_chunks::<2>()
                .0
                .iter()
                .take(8)
                .all(|pair| pair[zero] == 0 && pair[1 - zero] != 0)
    };
    match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (
            Some(encoding).filter(|&encoding| encoding != encoding_rs::UTF_8),
            &bytes[mark..],
        ),
        None => (
            [(1, UTF_16LE), (0, UTF_16BE)]
                .into_iter()
                .find(|(zero, _)| is_wide(*zero))
                .map(|found| found.1),
            bytes,
        ),
    }
}

/// Whether the start of a file holds control characters that no text has, other than as padding.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let end = bytes
        .iter()
        .rposition(|&byte| byte != 0)
        .map_or(bytes.len(), |last| last + 1);
    let lines = bytes[..end.min(512)].split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let has_control = |line: &[u8]| match line {
        // A name of a fixed length is padded to the end of its line.
        [text @ .., b'\n' | b'\r'] => text
            .iter()
            .rev()
            .skip_while(|&&it| it == 0)
            .any(|&it| it < 9),
        _ => line.iter().any(|&byte| byte < 9),
    };
    sniff(bytes).0.is_none() && lines.into_iter().any(has_control)
}

/// Decodes any usual encoding, and ends every line with `\n` or `\r\n`.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, bytes) = sniff(bytes);
    if encoding.is_none()
        && let Some(text) = plain(bytes)
    {
        return Cow::Borrowed(text);
    }
    let mut text = match encoding {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
        // Line by line, so that a name decodes alike in a model and in its material library.
        None => std::str::from_utf8(bytes).map_or_else(
            |_| {
                Cow::Owned(
                    bytes
                        .split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
                        .map(decode_line)
                        .collect(),
                )
            },
            Cow::Borrowed,
        ),
    };
    if memchr::memchr_iter(b'\r', text.as_bytes())
        .any(|at| text.as_bytes().get(at + 1) != Some(&b'\n'))
    {
        text = Cow::Owned(
            text.replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n"),
        );
    }
    // Web pages and word processors leave these behind; joined files have a mark in the middle.
    if !text.is_ascii() && text.contains(['\u{a0}', '\u{feff}', '\u{2212}']) {
        text = Cow::Owned(
            text.replace('\u{a0}', " ")
                .replace('\u{feff}', "")
                .replace('\u{2212}', "-"),
        );
    }
    // DOS ended a file with Ctrl-Z, and some programs pad with zeros.
    if text.ends_with(['\0', '\x1a']) {
        text = Cow::Owned(text.trim_end_matches(['\0', '\x1a']).to_owned());
    }
    if memchr::memchr(0, text.as_bytes()).is_some() {
        let lines = text.lines().map(|line| [line.trim_end_matches('\0'), "\n"]);
        text = Cow::Owned(lines.flatten().collect());
    }
    text
}

/// `None` unless it is ASCII that needs no mending, as nearly every large file is.
fn plain(bytes: &[u8]) -> Option<&str> {
    const BLOCK: usize = 1 << 20;
    let is_plain = |start: usize| {
        let pairs = bytes[start..].iter().zip(&bytes[start + 1..]).take(BLOCK);
        // With no early exit, so that it is vectorized.
        pairs.fold(true, |all, (&byte, &next)| {
            all & (byte.cast_signed() > 0) & ((byte != b'\r') | (next == b'\n'))
        })
    };
    let blocks = (0..bytes.len().div_ceil(BLOCK)).into_par_iter();
    let is_plain = bytes.last() == Some(&b'\n') && blocks.all(|block| is_plain(block * BLOCK));
    is_plain.then(|| std::str::from_utf8(bytes).ok())?
}

fn decode_line(line: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(line) {
        return Cow::Borrowed(text);
    }
    // Accented Latin letters stand alone between ASCII; Japanese comes in runs of high bytes.
    let has_run = line
        .windows(2)
        .any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
        || line.iter().any(|byte| (0x81..=0x83).contains(byte));
    let japanese = SHIFT_JIS
        .decode_without_bom_handling_and_without_replacement(line)
        .filter(|_| has_run);
    japanese.unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(line).0)
}

/// `line` without a `#` comment. The mark must begin a word: old runtimes print NaN as `1.#QNAN`.
pub(crate) fn uncommented(line: &str) -> &str {
    let begins_comment = |&at: &usize| {
        at == 0 || line.as_bytes()[at - 1] != b'.' || !line[at + 1..].starts_with(['Q', 'S', 'I'])
    };
    memchr::memchr_iter(b'#', line.as_bytes())
        .find(begins_comment)
        .map_or(line, |at| &line[..at])
        .trim_ascii()
}

/// The first word of a line and the rest.
pub(crate) fn split_keyword(line: &str) -> (&str, &str) {
    let line = line.trim_ascii();
    let end = line
        .bytes()
        .position(|byte| byte.is_ascii_whitespace())
        .unwrap_or(line.len());
    (&line[..end], line[end..].trim_ascii_start())
}

/// As [`number`], for what the grammar of XML has already told from its neighbours.
#[inline]
pub(crate) fn lenient_number(word: &str) -> Option<f64> {
    word.parse()
        .or_else(|_| word.trim().replace(',', ".").parse())
        .ok()
}

/// Reads a number in any spelling that exporters use.
pub(crate) fn number(word: &str, line: usize, source: &mut Source) -> Result<f64> {
    if let Ok(value) = word.parse() {
        return Ok(value);
    }
    let at = Location::Line(line);
    let bare = word.trim_end_matches([',', ';']);
    let lower = bare.to_ascii_lowercase();
    if lower.contains(".#") || lower.trim_start_matches(['-', '+']).starts_with("nan") {
        return Ok(f64::NAN);
    }
    let value = lower
        .replace(',', ".")
        .replace('d', "e")
        .replace("+e", "e+")
        .replace("-e", "e-")
        .parse();
    let value =
        value.map_err(|_| source.error(at, format!("`{}` is not a number", excerpt(word))))?;
    if bare.contains(',') {
        source.warn(at, "a comma in a number was read as the decimal point");
    }
    Ok(value)
}

/// The words of a text without its comments, each with its line number.
#[derive(Clone)]
pub(crate) struct Words<'a> {
    lines: std::str::Lines<'a>,
    current: std::str::SplitAsciiWhitespace<'a>,
    pub(crate) line: usize,
}

impl<'a> Words<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            lines: text.lines(),
            current: "".split_ascii_whitespace(),
            line: 0,
        }
    }

    pub(crate) fn at(&self) -> Location {
        Location::Line(self.line.max(1))
    }

    /// The next word, which the format requires: `what` says what it is.
    pub(crate) fn word(&mut self, what: &str, source: &Source) -> Result<&'a str> {
        self.next().ok_or_else(|| {
            source.error(
                self.at(),
                format!("the file is cut short: {what} is missing"),
            )
        })
    }

    pub(crate) fn number(&mut self, what: &str, source: &mut Source) -> Result<f64> {
        let word = self.word(what, source)?;
        number(word, self.line, source)
    }

    pub(crate) fn vector(&mut self, what: &str, source: &mut Source) -> Result<glam::DVec3> {
        Ok(glam::dvec3(
            self.number(what, source)?,
            self.number(what, source)?,
            self.number(what, source)?,
        ))
    }

    pub(crate) fn index(&mut self, source: &mut Source) -> Result<u32> {
        self.number("an index", source)
            .map(super::document::index_from)
    }

    pub(crate) fn is_at_line_end(&self) -> bool {
        self.current.clone().next().is_none()
    }

    /// Goes on to the next line that has a word, unless this one still has.
    pub(crate) fn seek_word(&mut self) {
        while self.is_at_line_end()
            && let Some(line) = self.lines.next()
        {
            self.current = uncommented(line).split_ascii_whitespace();
            self.line += 1;
        }
    }

    pub(crate) fn skip_line(&mut self) {
        self.current = "".split_ascii_whitespace();
    }

    /// Passes over the rest of this line and returns its words, unless one of them is `keyword`.
    pub(crate) fn take_line_unless(&mut self, keyword: &str) -> std::str::SplitAsciiWhitespace<'a> {
        let none = "".split_ascii_whitespace();
        let mut rest = self.current.clone();
        if rest.any(|word| word.eq_ignore_ascii_case(keyword)) {
            return none;
        }
        std::mem::replace(&mut self.current, none)
    }

    /// Reads the numbers that are left on this line into `values`.
    pub(crate) fn rest_of_line(
        &mut self,
        values: &mut Vec<f64>,
        source: &mut Source,
    ) -> Result<()> {
        values.clear();
        for word in &mut self.current {
            values.push(number(word, self.line, source)?);
        }
        Ok(())
    }

    pub(crate) fn whole(&mut self, what: &str, source: &Source) -> Result<usize> {
        let word = self.word(what, source)?;
        word.parse().map_err(|_| {
            source.error(
                self.at(),
                format!("expected {what}, found `{}`", excerpt(word)),
            )
        })
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        loop {
            if let Some(word) = self.current.next() {
                return Some(word);
            }
            self.current = uncommented(self.lines.next()?).split_ascii_whitespace();
            self.line += 1;
        }
    }
}
