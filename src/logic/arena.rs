//! Append-only storage that threads share, and hash-consing on top of it.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

const FIRST_CHUNK_BITS: u32 = 6;

/// A vector whose items never move, so that reading needs no lock. Unlike the concurrent vectors on
/// crates.io it can be truncated, which streaming needs.
pub struct Arena<T> {
    chunks: [OnceLock<Box<[OnceLock<T>]>>; 27],
    len: AtomicU32,
}

/// The chunk of an index and its place there. Each chunk is twice as long as the one before.
#[inline]
fn locate(index: u32) -> (usize, usize) {
    let shifted = u64::from(index) + (1 << FIRST_CHUNK_BITS);
    let bits = shifted.ilog2();
    ((bits - FIRST_CHUNK_BITS) as usize, (shifted - (1 << bits)) as usize)
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Arena { chunks: Default::default(), len: AtomicU32::new(0) }
    }
}

impl<T> Arena<T> {
    pub fn push(&self, item: T) -> u32 {
        let index = self.len.fetch_add(1, Ordering::Relaxed);
        let (chunk, offset) = locate(index);
        let slots = || (0..1usize << (chunk as u32 + FIRST_CHUNK_BITS)).map(|_| OnceLock::new()).collect();
        self.chunks[chunk].get_or_init(slots)[offset].get_or_init(|| item);
        index
    }

    #[inline]
    pub fn get(&self, index: u32) -> &T {
        let (chunk, offset) = locate(index);
        self.chunks[chunk].get().and_then(|slots| slots[offset].get()).expect("ids come from this arena")
    }

    pub fn len(&self) -> u32 {
        self.len.load(Ordering::Relaxed)
    }

    fn pop(&mut self) -> Option<T> {
        let len = self.len.get_mut();
        *len = len.checked_sub(1)?;
        let (chunk, offset) = locate(*len);
        self.chunks[chunk].get_mut()?[offset].take()
    }
}

/// An arena that gives equal items the same index.
pub struct Interner<T> {
    /// Each item with its hash, by which `truncate` finds it in the table.
    items: Arena<(T, Option<u32>)>,
    table: Mutex<HashTable<(u32, u32)>>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { items: Arena::default(), table: Mutex::default() }
    }
}

/// The table keeps 32 bits of each hash, so that growing it touches no item.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T: Hash + Eq> Interner<T> {
    pub fn intern(&self, item: T) -> u32 {
        let hash = FxBuildHasher.hash_one(&item) as u32;
        let mut table = self.table.lock().unwrap_or_else(PoisonError::into_inner);
        let same = |&(other, index): &(u32, u32)| other == hash && *self.get(index) == item;
        if let Some(&(_, index)) = table.find(spread(hash), same) {
            return index;
        }
        let index = self.items.push((item, Some(hash)));
        table.insert_unique(spread(hash), (hash, index), |&(hash, _)| spread(hash));
        index
    }

    /// Adds an item that is distinct from all others, however alike they look.
    pub fn push_unique(&self, item: T) -> u32 {
        self.items.push((item, None))
    }

    #[inline]
    pub fn get(&self, index: u32) -> &T {
        &self.items.get(index).0
    }

    pub fn len(&self) -> u32 {
        self.items.len()
    }

    pub fn truncate(&mut self, len: u32) {
        let table = self.table.get_mut().unwrap_or_else(PoisonError::into_inner);
        while self.items.len() > len {
            let Some((_, Some(hash))) = self.items.pop() else { continue };
            let index = self.items.len();
            if let Ok(entry) = table.find_entry(spread(hash), |&(_, other)| other == index) {
                entry.remove();
            }
        }
    }
}
