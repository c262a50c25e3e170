//! Writes the city as a real `.osm.pbf` file.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use osmpbfreader::fileformat::{Blob, BlobHeader};
use osmpbfreader::osmformat::{self, HeaderBlock, PrimitiveBlock, PrimitiveGroup};
use protobuf::Message;

use super::places::{KINDS, Venue};
use super::streets::{Streets, Way, position};
use crate::Result;
use crate::ingest::osm::GENERATOR;
use crate::support::files;
use crate::support::interner::Interner;

const OBJECTS_PER_BLOCK: usize = 8000;

pub(super) fn write(path: &Path, streets: &Streets, venues: &[Venue]) -> Result<()> {
    files::write_with(path, |out| {
        let mut header = HeaderBlock::new();
        header.required_features = vec!["OsmSchema-V0.6".to_owned(), "DenseNodes".to_owned()];
        header.set_writingprogram(GENERATOR.to_owned());
        write_blob(out, "OSMHeader", &header)?;
        let nodes: Vec<_> =
            streets.points.iter().map(|&at| (at, None)).chain(venues.iter().map(|v| (v.at, Some(v)))).collect();
        write_blocks(out, &nodes, add_nodes)?;
        write_blocks(out, &streets.ways, add_ways)
    })
}

/// Writes `objects` with ids from 1. `fill` gets a block's objects and the first one's id.
fn write_blocks<T>(
    out: &mut impl Write,
    objects: &[T],
    fill: fn(&[T], i64, &mut PrimitiveGroup, &mut Interner),
) -> io::Result<()> {
    for (first_id, objects) in (1..).step_by(OBJECTS_PER_BLOCK).zip(objects.chunks(OBJECTS_PER_BLOCK)) {
        let (mut block, mut group, mut strings) = (PrimitiveBlock::new(), PrimitiveGroup::new(), Interner::default());
        strings.intern("");
        fill(objects, first_id, &mut group, &mut strings);
        block.stringtable.mut_or_insert_default().s = strings.strings.iter().map(Vec::from).collect();
        block.primitivegroup.push(group);
        write_blob(out, "OSMData", &block)?;
    }
    Ok(())
}

fn deltas(values: impl Iterator<Item = i64>) -> Vec<i64> {
    values.scan(0, |last, value| Some(value - std::mem::replace(last, value))).collect()
}

fn add_nodes(nodes: &[([f64; 2], Option<&Venue>)], first_id: i64, group: &mut PrimitiveGroup, strings: &mut Interner) {
    let dense = group.dense.mut_or_insert_default();
    dense.id = deltas((first_id..).take(nodes.len()));
    dense.lon = deltas(nodes.iter().map(|node| position(node.0).east.into()));
    dense.lat = deltas(nodes.iter().map(|node| position(node.0).north.into()));
    for (_, venue) in nodes {
        let tags = venue.iter().flat_map(|venue| ["name", &venue.name, KINDS[venue.kind].0, KINDS[venue.kind].1]);
        dense.keys_vals.extend(tags.chain([""]).map(|text| strings.intern(text) as i32));
    }
}

fn add_ways(ways: &[Way], first_id: i64, group: &mut PrimitiveGroup, strings: &mut Interner) {
    for (id, way) in (first_id..).zip(ways) {
        let mut written = osmformat::Way::new();
        written.set_id(id);
        (written.keys, written.vals) = (vec![strings.intern("highway")], vec![strings.intern(way.class)]);
        written.refs = deltas(way.points.iter().map(|&point| i64::from(point) + 1));
        group.ways.push(written);
    }
}

fn write_blob(out: &mut impl Write, kind: &str, message: &impl Message) -> io::Result<()> {
    let (raw, mut blob, mut header) = (message.write_to_bytes()?, Blob::new(), BlobHeader::new());
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
    packer.write_all(&raw)?;
    blob.set_raw_size(raw.len() as i32);
    blob.set_zlib_data(packer.finish()?);
    let blob = blob.write_to_bytes()?;
    header.set_type(kind.to_owned());
    header.set_datasize(blob.len() as i32);
    let header = header.write_to_bytes()?;
    [&(header.len() as u32).to_be_bytes()[..], &header, &blob].iter().try_for_each(|part| out.write_all(part))
}
