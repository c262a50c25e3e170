//! Small generated files with the names, layouts and whereabouts of the sources of the `paper` pipeline.

use std::fmt::Write;

use osmpbfreader::fileformat::{Blob, BlobHeader};
use osmpbfreader::osmformat::{HeaderBlock, Node, PrimitiveBlock, PrimitiveGroup, Way};
use protobuf::Message;
use rand::{RngExt, SeedableRng};

use crate::inputs::{gzip, zip};
use crate::sandbox::Sandbox;

/// Each city is a square grid with this many junctions a side.
const SIDE: usize = 12;
const STEP: f64 = 0.002;

const SAN_FRANCISCO: [f64; 2] = [-122.44, 37.76];
const BRONX: [f64; 2] = [-73.89, 40.84];
const SEATTLE: [f64; 2] = [-122.33, 47.60];
const BEIJING: [f64; 2] = [116.38, 39.90];

fn junctions([west, south]: [f64; 2]) -> impl Iterator<Item = (usize, f64, f64)> {
    (0..SIDE * SIDE)
        .map(move |index| (index, west + (index % SIDE) as f64 * STEP, south + (index / SIDE) as f64 * STEP))
}

fn blocks() -> impl Iterator<Item = [usize; 2]> {
    (0..SIDE * (SIDE - 1)).flat_map(|index| {
        [[index, index + SIDE], [index / SIDE + index % SIDE * SIDE, index / SIDE + index % SIDE * SIDE + 1]]
    })
}

fn pbf(corner: [f64; 2]) -> Vec<u8> {
    let (mut block, mut nodes, mut ways) = (PrimitiveBlock::new(), PrimitiveGroup::new(), PrimitiveGroup::new());
    block.stringtable.mut_or_insert_default().s =
        ["", "highway", "residential", "name", "amenity", "cafe", "theatre", "marketplace"].map(Vec::from).into();
    for (index, lon, lat) in junctions(corner) {
        let (mut node, kind) = (Node::new(), 5 + index as u32 % 3);
        (node.id, node.lon, node.lat) = (Some(index as i64), Some((lon * 1e7) as i64), Some((lat * 1e7) as i64));
        (node.keys, node.vals) = (vec![3, 4], vec![kind, kind]);
        nodes.nodes.push(node);
    }
    for (id, [from, to]) in (1..).zip(blocks()) {
        ways.ways.push(Way {
            id: Some(id),
            keys: vec![1],
            vals: vec![2],
            refs: vec![from as i64, (to - from) as i64],
            ..Way::new()
        });
    }
    block.primitivegroup = vec![nodes, ways];
    let frame = |kind: &str, content: Vec<u8>| {
        let (mut blob, mut header) = (Blob::new(), BlobHeader::new());
        blob.set_raw(content);
        let blob = blob.write_to_bytes().unwrap();
        header.set_type(kind.to_owned());
        header.set_datasize(blob.len() as i32);
        let header = header.write_to_bytes().unwrap();
        [(header.len() as u32).to_be_bytes().to_vec(), header, blob].concat()
    };
    [
        frame("OSMHeader", HeaderBlock::new().write_to_bytes().unwrap()),
        frame("OSMData", block.write_to_bytes().unwrap()),
    ]
    .concat()
}

fn gowalla() -> String {
    let (mut text, mut rng) = (String::new(), rand_pcg::Pcg64::seed_from_u64(1));
    let venues: Vec<_> = junctions(SAN_FRANCISCO).collect();
    for (user, hour) in (0..600).flat_map(|user| [23, 21, 19, 17].map(|hour| (user, hour))) {
        let (venue, lon, lat) = venues[rng.random_range(0..venues.len())];
        writeln!(text, "{user}\t2010-10-12T{hour}:{:02}:00Z\t{lat}\t{lon}\t{venue}", rng.random_range(0..50)).unwrap();
    }
    text + "0\t2010-10-19T23:55:27Z\t30.23\t-97.79\t99999\n"
}

pub fn write(sandbox: &Sandbox, folder: &str) {
    let put = |name: &str, bytes: &[u8]| sandbox.write(&format!("{folder}/{name}"), bytes);
    for (name, corner) in [("SanFrancisco", SAN_FRANCISCO), ("NewYork", BRONX), ("beijing-latest", BEIJING)] {
        put(&format!("{name}.osm.pbf"), &pbf(corner));
    }
    for (name, corner) in [("NY", BRONX), ("NW", SEATTLE)] {
        let arcs: String =
            blocks().map(|[from, to]| format!("a {0} {1} 2000\na {1} {0} 2000\n", from + 1, to + 1)).collect();
        let nodes: String = junctions(corner)
            .map(|(index, lon, lat)| format!("v {} {:.0} {:.0}\n", index + 1, lon * 1e6, lat * 1e6))
            .collect();
        put(
            &format!("USA-road-d.{name}.gr.gz"),
            &gzip(format!("p sp {} {}\n{arcs}", SIDE * SIDE, 2 * blocks().count()).as_bytes()),
        );
        put(&format!("USA-road-d.{name}.co.gz"), &gzip(format!("p aux sp co {}\n{nodes}", SIDE * SIDE).as_bytes()));
    }
    put("loc-gowalla_totalCheckins.txt.gz", &gzip(gowalla().as_bytes()));
    let foursquare = b"1\tv\tc\tCaf\xe9\t40.841\t-73.889\t-240\tTue Apr 03 18:00:09 +0000 2012\n";
    let members = ["NYC", "TKY", "readme"].map(|part| format!("dataset_tsmc2014/dataset_TSMC2014_{part}.txt"));
    put("dataset_tsmc2014.zip", &zip(&members.each_ref().map(|name| (name.as_str(), &foursquare[..]))));
    put(
        "nyc-restaurants.json.zip",
        &zip(&[("restaurants.json", b"{\"name\": \"A Restaurant\", \"address\": {\"coord\": [-73.88, 40.85]}}\n")]),
    );
    put("nyc-foursquare-places.csv", b"venue_id,name,category,latitude,longitude\nv,B,Bar,40.845,-73.885\n");
    put("nyc-foursquare-venues.csv", b"Venue,Venue Latitude,Venue Longitude,Venue Category\nC,40.846,-73.886,Diner\n");
    put("nyc-points-of-interest.csv", b"the_geom,PLACEID,NAME\nPOINT (-73.887 40.847),1,D School\n");
    put("nys-retail-food-stores.csv", b"License Number,DBA Name,Georeference\n1,E Deli,POINT (-73.888 40.848)\n");
}
