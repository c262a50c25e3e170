//! Downloads with retries. A file gets its name only when it is whole and its checksum matches.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;

use super::sources::Source;
use crate::ingest::container;
use crate::support::{console, files};

/// Tries at one address that may fail without bringing a new byte.
const TRIES: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(30);

const PARTIAL_CONTENT: u16 = 206;
const RANGE_NOT_SATISFIABLE: u16 = 416;

enum Fault {
    /// Another try may work.
    Passing(String),
    Lasting(String),
}

/// Fetches `source` to `path`. The error says what happened at each of its addresses.
pub(super) fn download(source: &Source, path: &Path) -> Result<(), String> {
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which public files do not need, and builds far sooner"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let config = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .user_agent(concat!("poibench/", env!("CARGO_PKG_VERSION")));
    let agent: ureq::Agent = config.timeout_connect(Some(PATIENCE)).timeout_per_read(Some(PATIENCE)).build().into();
    let partial = files::beside(path, "download");
    let cannot_write = |error: std::io::Error| format!("cannot write {}: {error}", partial.display());
    path.parent().map_or(Ok(()), fs::create_dir_all).map_err(cannot_write)?;
    let file = File::options().create(true).append(true).open(&partial).map_err(cannot_write)?;
    files::lock(&file, path, "another run is downloading it").map_err(|error| error.to_string())?;
    let mut transfer = Transfer { agent, source, file, partial: &partial, name: files::name_of(path) };
    let mut causes = Vec::new();
    for url in source.url.iter().chain(&source.more_urls) {
        console::note(format_args!("source {}: downloading {url}", transfer.name));
        match transfer.persist(url) {
            Ok(()) => return fs::rename(&partial, path).map_err(cannot_write),
            Err(cause) => causes.push(cause),
        }
    }
    if transfer.held() == 0 {
        let _ = fs::remove_file(&partial);
    }
    Err(if causes.is_empty() { "it has no URL".to_owned() } else { causes.join("; at the next address, ") })
}

struct Transfer<'a> {
    agent: ureq::Agent,
    source: &'a Source,
    file: File,
    partial: &'a Path,
    name: String,
}

impl Transfer<'_> {
    fn held(&self) -> u64 {
        self.file.metadata().map_or(0, |metadata| metadata.len())
    }

    fn restart(&self) -> Result<(), Fault> {
        self.file.set_len(0).map_err(|error| Fault::Lasting(format!("cannot write: {error}")))
    }

    fn persist(&mut self, url: &str) -> Result<(), String> {
        let (mut failures, mut furthest) = (0, self.held());
        loop {
            let cause = match self.attempt(url) {
                Ok(()) => return Ok(()),
                Err(Fault::Lasting(cause)) => return Err(cause),
                Err(Fault::Passing(cause)) => cause,
            };
            failures = if self.held() > furthest && self.source.has_checksum() { 1 } else { failures + 1 };
            furthest = furthest.max(self.held());
            if failures == TRIES {
                return Err(format!("{cause} ({TRIES} tries)"));
            }
            std::thread::sleep(FIRST_PAUSE * 2u32.pow(failures - 1));
        }
    }

    fn attempt(&mut self, url: &str) -> Result<(), Fault> {
        // Without a checksum, nothing would tell if the file changed between two halves.
        if !self.source.has_checksum() {
            self.restart()?;
        }
        let (request, from) = (self.agent.get(url), self.held());
        let request = if from > 0 { request.header("Range", format!("bytes={from}-")) } else { request };
        let response = request.call().map_err(|error| Fault::Passing(error.to_string()))?;
        let (status, answer) = (response.status().as_u16(), format!("the server answers {}", response.status()));
        match status {
            RANGE_NOT_SATISFIABLE if from > 0 => return self.verify(true),
            PARTIAL_CONTENT if from > 0 => {}
            200 => self.restart()?,
            408 | 429 | 500.. => return Err(Fault::Passing(answer)),
            _ => return Err(Fault::Lasting(answer)),
        }
        self.receive(response.into_body())?;
        self.verify(status == PARTIAL_CONTENT)
    }

    fn receive(&mut self, body: ureq::Body) -> Result<(), Fault> {
        let total = body.content_length().map(|length| length + self.held()).or(self.source.bytes);
        let bar = console::byte_bar(&self.name, total.unwrap_or(0)).with_position(self.held());
        // One byte too many is enough to fail the check.
        let mut stream = body
            .into_reader()
            .take(self.source.bytes.map_or(u64::MAX, |bytes| (bytes + 1).saturating_sub(self.held())));
        let mut block = vec![0; 1 << 16];
        loop {
            match stream.read(&mut block).map_err(|error| Fault::Passing(format!("the connection broke: {error}")))? {
                0 => return Ok(()),
                length => {
                    self.file
                        .write_all(&block[..length])
                        .map_err(|error| Fault::Lasting(format!("cannot write: {error}")))?;
                    bar.inc(length as u64);
                }
            }
        }
    }

    /// A `resumed` file may be wrong through its older part, so it gets another try from the start.
    fn verify(&self, resumed: bool) -> Result<(), Fault> {
        let mismatch = self.source.mismatch(self.partial).map_err(|error| Fault::Lasting(error.to_string()))?;
        // What is pinned on first use must at least not be an error page.
        let refusal = || match container::open(self.partial, None) {
            Err(crate::Error::File { cause, .. }) if !self.source.has_checksum() && !cause.contains("--member") => {
                Some(cause)
            }
            _ => None,
        };
        let Some(cause) = mismatch.or_else(refusal).map(|cause| format!("the server sent the wrong file: {cause}"))
        else {
            return Ok(());
        };
        self.restart()?;
        Err(if resumed { Fault::Passing(cause) } else { Fault::Lasting(cause) })
    }
}
