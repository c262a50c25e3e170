//! What a stage was last made from, and why it is stale. Only content counts, never a file's time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Result;
use crate::support::files;

const FORMAT_VERSION: u32 = 1;

/// A digest of an input's content. In a dry run, `None` stands for an input that would be made anew.
pub(super) type Digest = Option<String>;

#[derive(Serialize, Deserialize)]
struct Stamp {
    format_version: u32,
    code: String,
    options: String,
    inputs: BTreeMap<String, Digest>,
    /// Relative to the folder of the stage.
    outputs: Vec<PathBuf>,
    /// Whatever later stages need to know of it.
    result: Value,
}

/// One step of a pipeline.
pub(super) struct Stage {
    pub kind: &'static str,
    pub name: String,
    /// The folder that its outputs and its stamp are in.
    pub folder: PathBuf,
    /// The versions of the code behind it.
    pub code: String,
    pub options: String,
    pub inputs: BTreeMap<String, Digest>,
}

impl Stage {
    pub fn new(kind: &'static str, name: &str, folder: &Path, code: impl Serialize, options: impl Serialize) -> Self {
        let (code, options) = (files::fingerprint(&code), files::fingerprint(&options));
        Stage { kind, name: name.to_owned(), folder: folder.to_owned(), code, options, inputs: BTreeMap::new() }
    }

    fn path(&self) -> PathBuf {
        self.folder.join(".stamps").join(format!("{}-{}.json", self.kind, self.name))
    }

    fn stamp(&self) -> Option<Stamp> {
        files::read_json(&self.path()).ok().filter(|stamp: &Stamp| stamp.format_version == FORMAT_VERSION)
    }

    /// Why it has to run, if it has to.
    pub fn staleness(&self) -> Option<String> {
        let Some(stamp) = self.stamp() else { return Some("it has not been made yet".to_owned()) };
        let changed =
            self.inputs.iter().find(|(name, digest)| digest.is_none() || stamp.inputs.get(*name) != Some(digest));
        let missing = stamp.outputs.iter().find(|output| !self.folder.join(output).exists());
        Some(match (changed, missing) {
            _ if stamp.options != self.options => "its options changed".to_owned(),
            _ if stamp.code != self.code => "its code or algorithms changed".to_owned(),
            (Some((name, Some(_))), _) => format!("its input {name} changed"),
            (_, Some(output)) => format!("its output {} is missing", output.display()),
            (Some((name, None)), _) => format!("its input {name} is stale"),
            _ if stamp.inputs.len() != self.inputs.len() => "its inputs changed".to_owned(),
            _ => return None,
        })
    }

    /// What it left for later stages when it last ran.
    pub fn result(&self) -> Value {
        self.stamp().map(|stamp| stamp.result).unwrap_or_default()
    }

    /// Marks it as not made, so that a kill from here on leaves it stale. Returns its last outputs.
    pub fn begin(&self) -> Result<Vec<PathBuf>> {
        let outputs = self.stamp().map(|stamp| stamp.outputs).unwrap_or_default();
        files::remove(&self.path())?;
        Ok(outputs.into_iter().map(|output| self.folder.join(output)).collect())
    }

    pub fn finish(&self, outputs: &[PathBuf], result: Value) -> Result<()> {
        let outputs = outputs.iter().map(|path| path.strip_prefix(&self.folder).unwrap_or(path).to_owned()).collect();
        let (code, options, inputs) = (self.code.clone(), self.options.clone(), self.inputs.clone());
        files::write_json(
            &self.path(),
            &Stamp { format_version: FORMAT_VERSION, code, options, inputs, outputs, result },
        )
    }
}
