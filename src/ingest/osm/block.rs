//! A run of OpenStreetMap objects, the same whether it came from PBF or XML.

use std::ops::Range;

use crate::graph::LonLat;
use crate::support::strings::Strings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Node,
    Way,
    Relation,
}

/// A node, way or relation.
pub(super) struct Object {
    pub id: i64,
    /// Where a node is.
    pub at: LonLat,
    pub tags: Range<u32>,
    /// A way's nodes, or a relation's ways other than inner rings.
    pub members: Range<u32>,
}

#[derive(Default)]
pub(super) struct Block {
    /// By kind.
    pub objects: [Vec<Object>; 3],
    pub strings: Strings,
    /// Keys and values, as valid indexes into `strings`.
    pub tags: Vec<(u32, u32)>,
    pub members: Vec<i64>,
}

impl Block {
    /// Adds an object whose tags and members are those pushed since `mark` was taken.
    pub fn close(&mut self, kind: Kind, id: i64, at: LonLat, mark: (u32, u32)) {
        let (tags, members) = self.mark();
        self.objects[kind as usize].push(Object { id, at, tags: mark.0..tags, members: mark.1..members });
    }

    pub fn mark(&self) -> (u32, u32) {
        (self.tags.len() as u32, self.members.len() as u32)
    }

    pub fn tag(&self, object: &Object, key: &str) -> Option<&str> {
        let tags = &self.tags[object.tags.start as usize..object.tags.end as usize];
        tags.iter().find(|tag| self.strings.get(tag.0) == key).map(|tag| self.strings.get(tag.1))
    }

    pub fn members(&self, object: &Object) -> &[i64] {
        &self.members[object.members.start as usize..object.members.end as usize]
    }

    /// Roughly the memory it takes.
    pub fn bytes(&self) -> usize {
        let objects: usize = self.objects.iter().map(Vec::capacity).sum();
        objects * size_of::<Object>() + (self.tags.capacity() + self.members.capacity()) * 8 + self.strings.len() * 32
    }
}
