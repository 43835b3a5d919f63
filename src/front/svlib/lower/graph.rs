//! The strongly connected components of a graph, for jumps and for calls.

use rustc_hash::FxHashMap;

use crate::syntax::deep;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    /// On the stack, at this height.
    Open(usize),
    Done,
}

struct Search<'a> {
    successors: &'a [Vec<usize>],
    visits: FxHashMap<usize, Visit>,
    stack: Vec<usize>,
    found: Vec<Component>,
}

pub(super) struct Component {
    /// In ascending order.
    pub members: Vec<usize>,
    pub is_cycle: bool,
}

/// The components among `members`, each before all that it leads to. Edges to other vertices are ignored.
pub(super) fn components(members: &[usize], successors: &[Vec<usize>]) -> Vec<Component> {
    let visits = members.iter().map(|&member| (member, Visit::New)).collect();
    let mut search = Search { successors, visits, stack: Vec::new(), found: Vec::new() };
    for &member in members.iter().rev() {
        search.lowest_reached(member);
    }
    search.found.reverse();
    search.found
}

impl Search<'_> {
    /// Tarjan's search. Gives the lowest height on the stack that `vertex` leads to.
    fn lowest_reached(&mut self, vertex: usize) -> usize {
        let height = match self.visits.get(&vertex) {
            Some(Visit::New) => self.stack.len(),
            Some(&Visit::Open(height)) => return height,
            Some(Visit::Done) | None => return usize::MAX,
        };
        self.visits.insert(vertex, Visit::Open(height));
        self.stack.push(vertex);
        let successors = &self.successors[vertex];
        let lowest = successors.iter().map(|&next| deep(|| self.lowest_reached(next))).min();
        if let Some(lowest) = lowest.filter(|&lowest| lowest < height) {
            return lowest;
        }
        let mut members = self.stack.split_off(height);
        members.sort_unstable();
        self.visits.extend(members.iter().map(|&member| (member, Visit::Done)));
        self.found.push(Component { members, is_cycle: lowest == Some(height) });
        usize::MAX
    }
}
