//! Connected components by union-find.

use super::NodeId;

/// Disjoint sets with path halving and union by size.
#[derive(Clone, Debug)]
pub(crate) struct DisjointSets {
    parent: Vec<NodeId>,
    size: Vec<u32>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        DisjointSets { parent: (0..count as NodeId).collect(), size: vec![1; count] }
    }

    /// The member that stands for `member`'s set.
    pub fn find(&mut self, mut member: NodeId) -> NodeId {
        while self.parent[member as usize] != member {
            let grandparent = self.parent[self.parent[member as usize] as usize];
            self.parent[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Joins two sets; false if they were one already.
    pub fn join(&mut self, a: NodeId, b: NodeId) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return false;
        }
        let (large, small) = if self.size[a as usize] >= self.size[b as usize] { (a, b) } else { (b, a) };
        self.parent[small as usize] = large;
        self.size[large as usize] += self.size[small as usize];
        true
    }

    /// How many members `member`'s set has.
    pub fn size(&mut self, member: NodeId) -> usize {
        let root = self.find(member);
        self.size[root as usize] as usize
    }
}
