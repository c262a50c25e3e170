//! A memory-mapped file of named arrays, of which a reader touches and verifies only the parts it uses.
//!
//! The file holds the arrays, little-endian and aligned to 8 bytes; then a CRC-32 for each 64 KiB of them; then a
//! JSON directory; then the directory's length and CRC-32 as two `u32`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::marker::PhantomData;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::Pod;
use memmap2::Mmap;
use serde::{Deserialize, Serialize};

use super::manifest::damaged;
use crate::Result;
use crate::error::At;
use crate::support::files;

const _: () = assert!(cfg!(target_endian = "little"), "the stored arrays are little-endian");

const VERSION: u32 = 1;
const BLOCK: usize = 1 << 16;
const ALIGNMENT: usize = 8;

#[derive(Default, Serialize, Deserialize)]
struct Directory {
    version: u32,
    /// Where the arrays end and the checksums start.
    end: usize,
    arrays: BTreeMap<String, Range<usize>>,
}

pub(super) struct Writer<'a> {
    out: &'a mut dyn Write,
    directory: Directory,
    checksums: Vec<u32>,
    block: crc32fast::Hasher,
}

impl Writer<'_> {
    fn bytes(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)?;
        while !bytes.is_empty() {
            let (now, later) = bytes.split_at(bytes.len().min(BLOCK - self.directory.end % BLOCK));
            self.block.update(now);
            self.directory.end += now.len();
            if self.directory.end.is_multiple_of(BLOCK) {
                self.checksums.push(std::mem::take(&mut self.block).finalize());
            }
            bytes = later;
        }
        Ok(())
    }

    /// The array that `fill` writes.
    fn named(&mut self, name: &str, fill: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        let start = self.directory.end;
        fill(self)?;
        self.directory.arrays.insert(name.to_owned(), start..self.directory.end);
        self.bytes(&[0; ALIGNMENT][..self.directory.end.next_multiple_of(ALIGNMENT) - self.directory.end])
    }

    pub fn array<T: Pod>(&mut self, name: &str, values: &[T]) -> io::Result<()> {
        self.named(name, |file| file.bytes(bytemuck::cast_slice(values)))
    }

    /// An array that is never whole in memory.
    pub fn values<T: Pod>(&mut self, name: &str, values: impl Iterator<Item = T>) -> io::Result<()> {
        self.gathered(name, values, Vec::push)
    }

    /// The array of what `add` makes of the `items`, written a block or so at a time.
    fn gathered<I, T: Pod>(
        &mut self,
        name: &str,
        items: impl Iterator<Item = I>,
        mut add: impl FnMut(&mut Vec<T>, I),
    ) -> io::Result<()> {
        self.named(name, |file| {
            let mut values = Vec::new();
            for item in items {
                add(&mut values, item);
                if size_of_val(&values[..]) >= BLOCK {
                    file.bytes(bytemuck::cast_slice(&values))?;
                    values.clear();
                }
            }
            file.bytes(bytemuck::cast_slice(&values))
        })
    }

    /// Lists of any length, as one array and the offsets into it.
    pub fn lists<'v, T: Pod>(&mut self, name: &str, lists: impl Iterator<Item = &'v [T]> + Clone) -> io::Result<()> {
        self.gathered(name, lists.clone(), Vec::extend_from_slice)?;
        let ends = lists.scan(0, |end, list| {
            *end += list.len() as u64;
            Some(*end)
        });
        self.values(&format!("{name}.offsets"), std::iter::once(0).chain(ends))
    }

    pub fn texts<'v>(&mut self, name: &str, texts: impl Iterator<Item = &'v str> + Clone) -> io::Result<()> {
        self.lists(name, texts.map(str::as_bytes))
    }
}

pub(super) fn write(path: &Path, fill: impl FnOnce(&mut Writer) -> io::Result<()>) -> Result<()> {
    files::write_with(path, |out| {
        let directory = Directory { version: VERSION, ..Directory::default() };
        let mut writer = Writer { out, directory, checksums: Vec::new(), block: crc32fast::Hasher::new() };
        fill(&mut writer)?;
        writer.checksums.push(writer.block.finalize());
        let directory = serde_json::to_vec(&writer.directory)?;
        let footer = [directory.len() as u32, crc32fast::hash(&directory)];
        [bytemuck::cast_slice(&writer.checksums), &directory[..], bytemuck::cast_slice(&footer)]
            .iter()
            .try_for_each(|part| writer.out.write_all(part))
    })
}

pub(super) struct Sections {
    path: PathBuf,
    map: Mmap,
    directory: Directory,
    verified: Vec<AtomicBool>,
}

impl Sections {
    pub fn open(path: &Path) -> Result<Arc<Self>> {
        // SAFETY: data sets are replaced by renaming, never changed in place, so the mapped bytes stay as they are.
        let map = unsafe { Mmap::map(&File::open(path).at(path)?) }.at(path)?;
        let directory = || {
            let (rest, footer) = map.split_last_chunk::<8>()?;
            let [length, checksum]: [u32; 2] = bytemuck::pod_read_unaligned(footer);
            let (arrays, json) = rest.split_at(rest.len().checked_sub(length as usize)?);
            let directory: Directory =
                serde_json::from_slice(json).ok().filter(|_| crc32fast::hash(json) == checksum)?;
            let fits = directory.end.checked_add(4 * (directory.end / BLOCK + 1)) == Some(arrays.len());
            (fits && directory.version == VERSION).then_some(directory)
        };
        let directory = directory().ok_or_else(|| damaged(path, "its directory is unreadable"))?;
        let verified = (0..=directory.end / BLOCK).map(|_| AtomicBool::new(false)).collect();
        Ok(Arc::new(Sections { path: path.to_owned(), map, directory, verified }))
    }

    pub fn array<T: Pod>(self: &Arc<Self>, name: &str) -> Result<Array<T>> {
        let bytes = self.directory.arrays.get(name).filter(|bytes| bytes.end <= self.directory.end);
        let bytes = bytes.ok_or_else(|| damaged(&self.path, format!("it has no `{name}`")))?.clone();
        Ok(Array { file: Arc::clone(self), bytes, values: PhantomData })
    }

    pub fn lists<T: Pod>(self: &Arc<Self>, name: &str) -> Result<Lists<T>> {
        Ok(Lists { values: self.array(name)?, offsets: self.array(&format!("{name}.offsets"))? })
    }

    #[inline]
    fn bytes(&self, range: Range<usize>) -> Result<&[u8]> {
        for block in range.start / BLOCK..range.end.div_ceil(BLOCK) {
            if !self.verified[block].load(Relaxed) {
                self.verify(block)?;
            }
        }
        Ok(&self.map[range])
    }

    #[cold]
    fn verify(&self, block: usize) -> Result<()> {
        let end = self.directory.end;
        let checksum = crc32fast::hash(&self.map[block * BLOCK..end.min((block + 1) * BLOCK)]);
        if self.map[end + 4 * block..][..4] != checksum.to_le_bytes() {
            return Err(damaged(&self.path, "its checksum does not match"));
        }
        self.verified[block].store(true, Relaxed);
        Ok(())
    }
}

pub(super) struct Array<T> {
    file: Arc<Sections>,
    bytes: Range<usize>,
    values: PhantomData<T>,
}

impl<T: Pod> Array<T> {
    pub fn len(&self) -> usize {
        self.bytes.len() / size_of::<T>()
    }

    #[inline]
    pub fn slice(&self, range: Range<usize>) -> Result<&[T]> {
        if range.start > range.end || range.end > self.len() {
            return Err(damaged(&self.file.path, "an index points outside its array"));
        }
        let offset = |index: usize| self.bytes.start + index * size_of::<T>();
        bytemuck::try_cast_slice(self.file.bytes(offset(range.start)..offset(range.end))?)
            .map_err(|e| damaged(&self.file.path, e))
    }

    pub fn all(&self) -> Result<&[T]> {
        self.slice(0..self.len())
    }

    #[inline]
    pub fn get(&self, index: usize) -> Result<T> {
        Ok(self.slice(index..index + 1)?[0])
    }

    /// The first index whose value is not `below`, by binary search.
    pub fn lower_bound(&self, below: impl Fn(T) -> bool) -> Result<usize> {
        bisect(self.len(), |index| self.get(index).map(&below))
    }
}

fn bisect(length: usize, below: impl Fn(usize) -> Result<bool>) -> Result<usize> {
    let (mut low, mut high) = (0, length);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if below(middle)? { (middle + 1, high) } else { (low, middle) };
    }
    Ok(low)
}

pub(super) struct Lists<T> {
    values: Array<T>,
    offsets: Array<u64>,
}

impl<T: Pod> Lists<T> {
    pub fn get(&self, index: usize) -> Result<&[T]> {
        let ends = self.offsets.slice(index..index + 2)?;
        self.values.slice(ends[0] as usize..ends[1] as usize)
    }
}

impl Lists<u8> {
    pub fn text(&self, index: usize) -> Result<&str> {
        std::str::from_utf8(self.get(index)?).map_err(|error| damaged(&self.values.file.path, error))
    }

    /// Where `text` is among sorted texts.
    pub fn find(&self, text: &str) -> Result<Option<usize>> {
        let count = self.offsets.len().saturating_sub(1);
        let index = bisect(count, |index| Ok(self.text(index)? < text))?;
        Ok((index < count && self.text(index)? == text).then_some(index))
    }
}
