//! Passes over the objects of one kind.
//!
//! No order of objects is assumed, so a file is read in several passes. A city's blocks stay in memory between them;
//! those of a larger file are decoded again, and only in the passes that they have something for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::block::{Block, Kind, Object};
use super::{pbf, xml};
use crate::ingest::container::{self, Content};
use crate::ingest::table::{ReadOptions, as_utf8};
use crate::support::parallel::{joined, map_in_order};
use crate::{Error, Result};

/// How much decoded data is kept between passes.
const CACHE_BYTES: usize = 48 << 20;

/// A block as it comes from the file.
enum Raw {
    Packed(Vec<u8>),
    Decoded(Block),
}

/// What the first pass learnt of a block.
struct Seen {
    has: [bool; 3],
    cached: Option<Arc<Block>>,
}

pub(super) struct OsmFile<'a> {
    path: PathBuf,
    options: &'a ReadOptions,
    seen: Vec<Seen>,
    /// The program that wrote a PBF file.
    pub writer: String,
    /// Objects by kind, known after the first pass.
    pub counts: [usize; 3],
}

impl<'a> OsmFile<'a> {
    pub fn new(path: &Path, options: &'a ReadOptions) -> Self {
        OsmFile { path: path.to_owned(), options, seen: Vec::new(), writer: String::new(), counts: [0; 3] }
    }

    fn blocks(&mut self) -> Result<Box<dyn Iterator<Item = Result<Raw>> + Send>> {
        let content: Content = container::open(&self.path, self.options.member.as_deref())?;
        if pbf::recognises(&content.head) {
            let blobs = pbf::Blobs::open(&self.path, content.stream)?;
            self.writer.clone_from(&blobs.writer);
            return Ok(Box::new(blobs.map(|blob| blob.map(Raw::Packed))));
        }
        Ok(Box::new(
            xml::Blocks::new(&self.path, as_utf8(content, self.options)?.0).map(|block| block.map(Raw::Decoded)),
        ))
    }

    /// What `pick` makes of each object of `kind`, in the file's order.
    pub fn pass<T: Send>(&mut self, kind: Kind, pick: impl Fn(&Block, &Object) -> Option<T> + Sync) -> Result<Vec<T>> {
        let picked =
            |block: &Block, objects: &[Object]| objects.iter().filter_map(|object| pick(block, object)).collect();
        Ok(joined(self.pass_by_block(kind, picked)?))
    }

    /// What `pick` makes of the objects of `kind` in each block, in the file's order.
    pub fn pass_by_block<T: Send>(
        &mut self,
        kind: Kind,
        pick: impl Fn(&Block, &[Object]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let first = self.seen.is_empty();
        let all_cached = !first && self.seen.iter().all(|seen| seen.cached.is_some() || !seen.has[kind as usize]);
        let raws: Box<dyn Iterator<Item = Result<Raw>> + Send> = match all_cached {
            true => Box::new((0..self.seen.len()).map(|_| Ok(Raw::Packed(Vec::new())))),
            false => self.blocks()?,
        };
        let work = |(index, raw): (usize, Raw)| {
            let block = match (self.seen.get(index), raw) {
                (Some(seen), _) if !seen.has[kind as usize] => Arc::default(),
                (Some(Seen { cached: Some(block), .. }), _) => Arc::clone(block),
                (_, Raw::Packed(bytes)) => Arc::new(pbf::decode(&self.path, &bytes)?),
                (_, Raw::Decoded(block)) => Arc::new(block),
            };
            let picked = pick(&block, &block.objects[kind as usize]);
            Ok((block, picked))
        };
        let (mut all, mut seen, mut bytes) = (Vec::new(), Vec::new(), 0);
        let merge = |(block, picked): (Arc<Block>, T)| {
            all.push(picked);
            if first {
                bytes += block.bytes();
                self.counts.iter_mut().zip(&block.objects).for_each(|(count, objects)| *count += objects.len());
                let has = block.objects.each_ref().map(|objects| !objects.is_empty());
                seen.push(Seen { has, cached: (bytes <= CACHE_BYTES).then_some(block) });
            }
            Ok(())
        };
        map_in_order(raws.enumerate().map(|(index, raw)| Ok((index, raw?))), work, merge)?;
        if self.counts == [0; 3] {
            return Err(Error::file(&self.path, "the file is empty: it has a header and no objects"));
        }
        self.seen.extend(seen);
        Ok(all)
    }
}
