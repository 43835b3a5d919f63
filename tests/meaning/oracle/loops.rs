//! The runs of a loop, as the graph of the states at its head.

use super::*;

pub struct Head {
    pub state: State,
    /// Where one iteration may lead, by index.
    next: Vec<usize>,
    /// Where the loop ends with no further test of the guard.
    exits: BTreeSet<State>,
    iterates: bool,
}

pub struct Graph {
    /// The first is the state on arrival.
    pub heads: Vec<Head>,
    pub outcome: Outcome,
}

impl Graph {
    /// For each head, the most iterations that are left, or under `dia` the fewest; none if unbounded.
    pub fn ranks(&self, mode: Mode) -> Vec<Option<Value>> {
        let mut ranks: Vec<Option<Value>> = vec![None; self.heads.len()];
        for rank in 0.. {
            let is_due = |index: &usize| {
                let head = &self.heads[*index];
                let mut next = head.next.iter().map(|&next| ranks[next].is_some());
                let is_near = match mode {
                    Mode::Dia => !head.exits.is_empty() || next.any(|ranked| ranked),
                    Mode::Wp | Mode::Box => next.all(|ranked| ranked),
                };
                ranks[*index].is_none() && is_near
            };
            let due: Vec<usize> = (0..ranks.len()).filter(is_due).collect();
            if due.is_empty() {
                break;
            }
            due.into_iter().for_each(|index| ranks[index] = Some(rank));
        }
        ranks
    }

    fn exits_from(&self, start: usize) -> BTreeSet<&State> {
        let (mut seen, mut open) = (BTreeSet::from([start]), vec![start]);
        while let Some(index) = open.pop() {
            open.extend(self.heads[index].next.iter().filter(|&&next| seen.insert(next)));
        }
        seen.into_iter().flat_map(|index| &self.heads[index].exits).collect()
    }
}

impl Oracle<'_> {
    pub fn explore(&self, repeat: &Loop, place: &Place) -> Eval<Graph> {
        let mut graph = Graph { heads: Vec::new(), outcome: Outcome::default() };
        let mut states = vec![place.now.clone()];
        while let Some(state) = states.get(graph.heads.len()).cloned() {
            let here = place.at(&state);
            let iterates = self.holds(&repeat.guard, &here)?;
            let mut head = Head { exits: [state.clone()].into(), state, next: Vec::new(), iterates };
            if iterates {
                for end in graph.outcome.absorb(self.run(&repeat.body, &here.saving())?) {
                    let known = states.iter().position(|state| *state == end);
                    head.next.push(known.unwrap_or(states.len()));
                    states.extend(known.is_none().then_some(end));
                }
                head.exits = std::mem::take(&mut graph.outcome.breaks);
            }
            graph.outcome.ends.extend(head.exits.iter().cloned());
            graph.heads.push(head);
        }
        graph.outcome.hangs |= graph.ranks(Mode::Wp)[0].is_none();
        self.watch(|| self.obeys(&repeat.contract, &graph, place))?;
        Ok(graph)
    }

    /// Whether the contract is true of these runs, be it inductive or not.
    fn obeys(&self, contract: &Contract, graph: &Graph, place: &Place) -> Eval<bool> {
        let mut obeys = true;
        for (index, head) in graph.heads.iter().enumerate() {
            let here = place.at(&head.state);
            obeys &= self.all_hold(&contract.preconditions, &here)?;
            for exit in graph.exits_from(index) {
                obeys &= self.all_hold(&contract.postconditions, &here.saving().at(exit))?;
            }
            for next in head.next.iter().map(|&next| &graph.heads[next]).filter(|next| next.iterates) {
                obeys &= self.falls((contract, &here), (contract, &place.at(&next.state)))?;
            }
        }
        Ok(obeys)
    }
}
