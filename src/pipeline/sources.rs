//! Raw files: taken from `datasets/`, else from a mirror folder, else downloaded.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::download::download;
use crate::error::At;
use crate::support::{console, files};
use crate::{Error, Result};

const PINS: &str = "pins.json";

/// A public file. Its key in the list is its file name.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Source {
    pub url: Option<String>,
    /// Tried in order when `url` fails.
    pub more_urls: Vec<String>,
    pub sha256: Option<String>,
    /// For a file whose publisher gives no other checksum.
    pub md5: Option<String>,
    pub bytes: Option<u64>,
    pub credit: Option<String>,
}

impl Source {
    pub fn has_checksum(&self) -> bool {
        self.sha256.is_some() || self.md5.is_some()
    }

    /// Why the file at `path` is not this source, if it is not.
    pub fn mismatch(&self, path: &Path) -> Result<Option<String>> {
        let size = fs::metadata(path).at(path)?.len();
        if let Some(bytes) = self.bytes.filter(|&bytes| bytes != size) {
            return Ok(Some(format!("it has {size} bytes, not {bytes}, so its checksum cannot match")));
        }
        let (found, wanted) = match (&self.sha256, &self.md5) {
            (Some(wanted), _) => (files::sha256(path)?, wanted),
            (None, Some(wanted)) => (files::digest::<md5::Md5>(path)?, wanted),
            (None, None) => return Ok(None),
        };
        Ok((!found.eq_ignore_ascii_case(wanted)).then(|| format!("its checksum is {found}, not {wanted}")))
    }
}

/// The checksums that sources without one had when they were first used.
#[derive(Serialize, Deserialize)]
struct Pins {
    format_version: u32,
    sha256: BTreeMap<String, String>,
}

/// The folders that raw files are looked for in.
pub(super) struct Library {
    /// `datasets/`, where every source ends up.
    folder: PathBuf,
    /// Every file of every mirror.
    mirrored: Vec<PathBuf>,
    offline: bool,
    /// Nothing is copied, fetched or pinned.
    dry_run: bool,
}

impl Library {
    pub fn new(folder: PathBuf, mirrors: &[PathBuf], offline: bool, dry_run: bool) -> Result<Self> {
        let mut mirrored = Vec::new();
        for mirror in mirrors {
            fs::read_dir(mirror)
                .map_err(|error| Error::file(mirror, format!("cannot read this mirror folder: {error}")))?;
            let entries = walkdir::WalkDir::new(mirror).follow_links(true).sort_by_file_name().into_iter().flatten();
            mirrored.extend(entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()));
        }
        Ok(Library { folder, mirrored, offline, dry_run })
    }

    /// The file of a source; in a dry run, `None` if it would have to be downloaded.
    pub fn fetch(&self, name: &str, listed: &Source) -> Result<Option<PathBuf>> {
        let (path, pins_path) = (self.folder.join(name), self.folder.join(PINS));
        let mut pins = if pins_path.exists() {
            files::read_json(&pins_path)?
        } else {
            Pins { format_version: 1, sha256: BTreeMap::new() }
        };
        let pin = pins.sha256.get(name).filter(|_| !listed.has_checksum()).cloned();
        let unpin = pin
            .as_ref()
            .map(|_| format!("; to accept a new version, remove its line from {}", pins_path.display()))
            .unwrap_or_default();
        let source = Source { sha256: pin.or(listed.sha256.clone()), ..listed.clone() };
        if path.exists() {
            if let Some(cause) = source.mismatch(&path)? {
                return Err(Error::file(&path, format!("{cause}; move it away to have the right file fetched{unpin}")));
            }
        } else if let Some(mirrored) = self.in_mirrors(name, &source) {
            if self.dry_run {
                return Ok(Some(mirrored.clone()));
            }
            console::note(format_args!("source {name}: from {}", mirrored.display()));
            copy(mirrored, &path)?;
        } else if self.dry_run {
            return Ok(None);
        } else {
            let fetched =
                if self.offline { Err("--offline forbids the download".to_owned()) } else { download(&source, &path) };
            let (url, path) = (source.url.as_deref().unwrap_or("its publisher"), path.display());
            let advice = format!("get it from {url} and put it at {path}, or in a folder given with --mirror{unpin}");
            fetched.map_err(|cause| Error::Failed(format!("cannot fetch {name}: {cause}\n  {advice}")))?;
        }
        if !(source.has_checksum() || self.dry_run) {
            pins.sha256.insert(name.to_owned(), files::sha256(&path)?);
            files::write_json(&pins_path, &pins)?;
        }
        Ok(Some(path))
    }

    /// By checksum, whatever the file is called; by name if the source has no checksum yet.
    fn in_mirrors(&self, name: &str, source: &Source) -> Option<&PathBuf> {
        let (named, others): (Vec<_>, Vec<_>) = self.mirrored.iter().partition(|path| path.ends_with(name));
        let others = others.into_iter().filter(|_| source.has_checksum());
        named.into_iter().chain(others).find(|path| matches!(source.mismatch(path), Ok(None)))
    }

    /// A file that is not a source: `datasets/NAME`, or one in a mirror whose path ends in `name`.
    pub fn find(&self, name: &Path) -> Result<Option<PathBuf>> {
        let path = self.folder.join(name);
        if path.is_file() {
            return Ok(Some(path));
        }
        let stays_inside = name.components().all(|part| matches!(part, Component::Normal(_)));
        match self.mirrored.iter().find(|path| stays_inside && path.ends_with(name)) {
            Some(mirrored) if !self.dry_run => copy(mirrored, &path).map(|()| Some(path)),
            mirrored => Ok(mirrored.cloned()),
        }
    }
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    let mut file = File::open(from).at(from)?;
    files::write_with(to, |out| std::io::copy(&mut file, out).map(drop))
}
