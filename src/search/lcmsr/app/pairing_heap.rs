//! Pairing heaps (Fredman, Sedgewick, Sleator and Tarjan, 1986) that can also shift all their keys at once.

/// A heap, named by its least item.
pub(super) type Heap = u32;

/// The heap without items.
pub(super) const EMPTY: Heap = u32::MAX;

#[derive(Clone, Copy)]
struct Item {
    /// At a root the key; elsewhere its excess over the parent's, so that a shift touches only the root.
    key: f64,
    payload: u32,
    child: Heap,
    sibling: Heap,
}

/// The storage of any number of heaps.
#[derive(Default)]
pub(super) struct Heaps {
    items: Vec<Item>,
    free: Vec<Heap>,
    pairs: Vec<Heap>,
}

impl Heaps {
    /// A heap of one item. Its name stands for that item until it is popped.
    pub fn single(&mut self, key: f64, payload: u32) -> Heap {
        let item = Item { key, payload, child: EMPTY, sibling: EMPTY };
        if let Some(heap) = self.free.pop() {
            self.items[heap as usize] = item;
            return heap;
        }
        self.items.push(item);
        (self.items.len() - 1) as Heap
    }

    /// The least key, which is infinite for an empty heap.
    pub fn least(&self, heap: Heap) -> f64 {
        self.items.get(heap as usize).map_or(f64::INFINITY, |item| item.key)
    }

    /// Adds `amount` to every key.
    pub fn shift(&mut self, heap: Heap, amount: f64) {
        if let Some(item) = self.items.get_mut(heap as usize) {
            item.key += amount;
        }
    }

    pub fn meld(&mut self, a: Heap, b: Heap) -> Heap {
        if a == EMPTY || b == EMPTY {
            return a.min(b);
        }
        let (top, under) = if self.least(a) <= self.least(b) { (a, b) } else { (b, a) };
        let Item { key, child, .. } = self.items[top as usize];
        self.items[under as usize].key -= key;
        self.items[under as usize].sibling = child;
        self.items[top as usize].child = under;
        top
    }

    /// Removes the least item of a heap that has one. Returns its payload and the rest of the heap.
    pub fn pop(&mut self, heap: Heap) -> (u32, Heap) {
        let Item { key, payload, child: mut next, .. } = self.items[heap as usize];
        self.free.push(heap);
        while next != EMPTY {
            let first = next;
            let second = self.items[first as usize].sibling;
            next = self.items.get(second as usize).map_or(EMPTY, |item| item.sibling);
            let pair = self.meld(first, second);
            self.pairs.push(pair);
        }
        let mut rest = EMPTY;
        while let Some(pair) = self.pairs.pop() {
            rest = self.meld(rest, pair);
        }
        self.shift(rest, key);
        (payload, rest)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }
}
