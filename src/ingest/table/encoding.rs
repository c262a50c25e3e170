//! Any text encoding to UTF-8, without ever making a replacement character.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::ingest::container::Stream;

/// The encoding that a file's first bytes declare or betray.
pub(super) fn detect(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let wide = |high: usize| zeros(high) > head.len() / 4 && zeros(1 - high) <= head.len() / 32;
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    marked.or(wide(1).then_some(UTF_16LE)).or(wide(0).then_some(UTF_16BE))
}

/// A stream in a known encoding, read as UTF-8.
pub(super) struct Transcoded {
    stream: Stream,
    decoder: Decoder,
    decoded: io::Cursor<Vec<u8>>,
    line: u64,
    ended: bool,
}

impl Transcoded {
    pub fn new(stream: Stream, encoding: &'static Encoding) -> Self {
        Transcoded { stream, decoder: encoding.new_decoder(), decoded: io::Cursor::default(), line: 1, ended: false }
    }

    fn refill(&mut self) -> io::Result<()> {
        let mut input = Vec::new();
        self.ended = self.stream.by_ref().take(1 << 16).read_to_end(&mut input)? == 0;
        let mut output = vec![0; self.decoder.max_utf8_buffer_length_without_replacement(input.len()).unwrap_or(0)];
        let (result, _, written) = self.decoder.decode_to_utf8_without_replacement(&input, &mut output, self.ended);
        output.truncate(written);
        self.line += memchr::memchr_iter(b'\n', &output).count() as u64;
        if result != DecoderResult::InputEmpty {
            let encoding = self.decoder.encoding().name();
            return Err(io::Error::other(format!("line {} is not {encoding} text; see --encoding", self.line)));
        }
        self.decoded = io::Cursor::new(output);
        Ok(())
    }
}

impl Read for Transcoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.decoded.read(buffer)? {
                0 if !self.ended && !buffer.is_empty() => self.refill()?,
                length => return Ok(length),
            }
        }
    }
}

/// Text from bytes of no declared encoding, and whether any of it was Windows-1252.
///
/// Each line is UTF-8 if it can be, since real files mix the two. Western text has accents one or two at a time; where
/// most come in runs, the file is in another code page, and the error holds the index of the first such line.
pub(super) fn decode_lenient(bytes: Vec<u8>) -> Result<(String, bool), u64> {
    const FOREIGN_RUN: usize = 4;
    /// A line is UTF-8 with stray bytes if they are at most one in this many of its bytes beyond ASCII.
    const STRAY_RATIO: usize = 3;
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, false)),
        Err(error) => error.into_bytes(),
    };
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 8);
    let (mut accents, mut in_runs, mut first_run) = (0, 0, None);
    for (index, line) in (0..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        if let Ok(line) = std::str::from_utf8(line) {
            text.push_str(line);
            continue;
        }
        let stray: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        if line.iter().filter(|byte| !byte.is_ascii()).count() >= STRAY_RATIO * stray {
            for chunk in line.utf8_chunks() {
                text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
            }
            continue;
        }
        for run in line.split(u8::is_ascii) {
            accents += run.len();
            if run.len() >= FOREIGN_RUN {
                in_runs += run.len();
                first_run.get_or_insert(index);
            }
        }
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0);
    }
    first_run.filter(|_| in_runs * 2 > accents).map_or(Ok((text, true)), Err)
}

pub(super) const FOREIGN: &str = "the text is neither UTF-8 nor Western European; name its encoding with --encoding (shift_jis, gbk, windows-1251, …)";

/// A whole file as text.
pub(crate) fn decode_whole(bytes: Vec<u8>) -> Result<String, String> {
    let text = match detect(&bytes).filter(|&encoding| encoding != UTF_8) {
        Some(encoding) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            text.ok_or(format!("truncated or corrupt {} text", encoding.name()))?.into_owned()
        }
        None => decode_lenient(bytes).map_err(|line| format!("line {} is not UTF-8 text", line + 1))?.0,
    };
    Ok(text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text))
}
