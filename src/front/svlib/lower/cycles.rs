//! Arranges blocks that jump to each other as nested loops and forward exits.
//!
//! Each cycle becomes a loop around one head, which is a label or a `while` of the script's, so that what is
//! inferred for the loop can be said of a tag. The rest of the cycle is arranged in the same way.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::graph::components;
use super::jumps::{Block, exits, land, land_counted};
use super::{LoopSource, Lower, Lowering, assign, block, branch, exit};
use crate::front::svlib::tree::{NodeId, NodeKind, Place};
use crate::logic::{Sort, Term, Var};
use crate::program::{Claim, Contract, Label, Origin, Stmt, StmtKind};
use crate::syntax::{Diagnostic, Span, deep};

struct Graph {
    blocks: Vec<Block>,
    successors: Vec<Vec<usize>>,
    span: Span,
}

/// What a leap changes at a label that is not the head of its cycle. There is none outside all cycles, and none
/// in a cycle that must end, where it would hide that the measure falls.
type Leaping<'a> = Option<&'a IndexSet<Var>>;

impl Lowering<'_> {
    /// Runs `blocks`, starting with the first.
    pub(super) fn structure(&mut self, mut blocks: Vec<Block>, span: Span) -> Lower<Vec<Stmt>> {
        let numbers: FxHashMap<Label, usize> = blocks.iter().map(|block| block.label).zip(0..).collect();
        let targets =
            |block: &Block| exits(&block.body).filter_map(|label| numbers.get(&label).copied()).collect();
        let successors = blocks.iter().map(targets).collect();
        let (first, others) = (std::mem::take(&mut blocks[0].body), Vec::from_iter(1..blocks.len()));
        self.arrange(&mut Graph { blocks, successors, span }, first, &others, None)
    }

    /// `code`, which ends by jumping, followed by those of `members` that it leads to.
    fn arrange(
        &mut self,
        graph: &mut Graph,
        mut code: Vec<Stmt>,
        members: &[usize],
        leaping: Leaping,
    ) -> Lower<Vec<Stmt>> {
        let mut jumps: FxHashMap<Label, usize> = FxHashMap::default();
        let count = |jumps: &mut FxHashMap<Label, usize>, code: &[Stmt]| {
            exits(code).for_each(|label| *jumps.entry(label).or_default() += 1);
        };
        count(&mut jumps, &code);
        for component in components(members, &graph.successors) {
            let mut entries = component.members.clone();
            entries.retain(|&member| jumps.contains_key(&graph.blocks[member].label));
            let Some(&first) = entries.first() else { continue };
            if component.is_cycle {
                let (entered, lp) = deep(|| self.cycle(graph, code, &component.members, &entries))?;
                count(&mut jumps, &lp);
                code = entered;
                code.extend(lp);
            } else {
                let block = &mut graph.blocks[first];
                code = land_counted(code, block.label, jumps[&block.label], graph.span);
                if let Some(start) = block.start {
                    code.extend(self.pass(start, leaping)?);
                }
                count(&mut jumps, &block.body);
                code.append(&mut block.body);
            }
        }
        Ok(code)
    }

    /// Reaches a label or loop that is not the head of a cycle.
    pub(super) fn pass(&mut self, id: NodeId, leaping: Leaping) -> Lower<Vec<Stmt>> {
        if self.node(id).has_rank() {
            let message = "this has a ranking function, but is not the head of a cycle";
            let hint = "give each cycle one ranking function, on the label that has its invariant";
            return Err(Diagnostic::error(self.node(id).span, message).hint(hint));
        }
        Ok(self.arrive(id, leaping))
    }

    /// Gives `before` with its jumps into the cycle resolved, and the loop that is to follow it.
    fn cycle(
        &mut self,
        graph: &mut Graph,
        before: Vec<Stmt>,
        members: &[usize],
        entries: &[usize],
    ) -> Lower<(Vec<Stmt>, Vec<Stmt>)> {
        let (head, id) = self.choose_head(graph, members, entries);
        let (label, span) = (graph.blocks[head].label, self.node(id).span);
        let places: Vec<Place> =
            members.iter().flat_map(|&member| &graph.blocks[member].places).copied().collect();
        let modified = self.modified(&places);
        let sides: Vec<Label> = without(entries, head).iter().map(|&side| graph.blocks[side].label).collect();
        let detour = (!sides.is_empty()).then(|| self.hidden("entry", Sort::INT));
        let iteration = matches!(self.node(id).kind, NodeKind::Label).then(|| self.place(id));
        let duties = self.needs_end(id, None, || places);
        let is_measured = !duties.is_empty() || self.node(id).has_rank();
        let source = LoopSource { head: self.place(id), iteration, detour, duties };
        let mut contract = self.loop_contract(&source, Term::TRUE)?;

        let mut round = detour.map(|detour| self.dispatch(detour, &sides, span)).unwrap_or_default();
        round.append(&mut graph.blocks[head].body);
        let leaping = (!is_measured).then_some(&modified);
        let mut round = land(self.arrange(graph, round, &without(members, head), leaping)?, label, span);
        let arrival = self.arrive(id, Some(&modified));
        let Some(detour) = detour else {
            let mut before = land(before, label, span);
            before.extend(arrival);
            return Ok((before, self.repeat(Label::fresh(), source, Term::TRUE, round, contract)));
        };

        // A run that enters from the side spends its first iteration on the way to the head.
        let at_head = self.terms.eq(detour.term(), self.terms.int(0));
        let arrival = [arrival, vec![assign(vec![(detour, self.terms.int(0))], span)]].concat();
        round.push(branch(at_head, Vec::new(), arrival.clone(), span));
        self.allow_detour(&mut contract, detour, &modified, span);
        let lp = block(self.repeat(Label::fresh(), source, Term::TRUE, round, contract), span);
        let (mut before, joined) = (before, Label::fresh());
        for (&side, number) in sides.iter().zip(1..) {
            before = land(before, side, span);
            before.extend([assign(vec![(detour, self.terms.int(number))], span), exit(joined, span)]);
        }
        before = land(before, label, span);
        before.extend(arrival);
        Ok((land(before, joined, span), vec![Stmt::new(StmtKind::SaveOld(lp.into()), span)]))
    }

    fn dispatch(&self, detour: Var, sides: &[Label], span: Span) -> Vec<Stmt> {
        let jump = |(&side, number): (&Label, usize)| {
            branch(
                self.terms.eq(detour.term(), self.terms.int(number)),
                vec![exit(side, span)],
                Vec::new(),
                span,
            )
        };
        sides.iter().zip(1..).map(jump).collect()
    }

    /// Makes `contract` speak of the head only. Until that is reached, the state is the one on arrival.
    fn allow_detour(&self, contract: &mut Contract, detour: Var, modified: &IndexSet<Var>, span: Span) {
        let terms = self.terms;
        let at_head = terms.eq(detour.term(), terms.int(0));
        for claim in &mut contract.pre {
            claim.term = terms.implies(at_head, claim.term);
        }
        let unchanged =
            modified.iter().chain([&detour]).map(|var| terms.eq(var.term(), terms.old(var.term())));
        contract.pre.push(Claim::new(terms.or([at_head, terms.and(unchanged)]), span, Origin::Guessed));
        contract.measure.terms.insert(0, terms.ite(at_head, terms.int(0), terms.int(1)));
    }

    /// The first entry, unless annotated labels further on cut all cycles through it. Annotating the
    /// heads, as a witness does, leaves the choice as it was.
    fn choose_head(&self, graph: &Graph, members: &[usize], entries: &[usize]) -> (usize, NodeId) {
        let starts = |member: &usize| Some((*member, graph.blocks[*member].start?));
        let first =
            entries.iter().chain(members).find_map(starts).expect("only labels and loops are jumped back to");
        let is_annotated = |id: NodeId| self.node(id).has_invariant() || self.node(id).has_rank();
        let mut annotated: Vec<_> =
            members.iter().filter_map(starts).filter(|start| is_annotated(start.1)).collect();
        if annotated.is_empty() {
            return first;
        }
        let on_cycles = |members: &[usize]| -> IndexSet<usize> {
            let cycles = components(members, &graph.successors).into_iter().filter(|one| one.is_cycle);
            cycles.flat_map(|cycle| cycle.members).collect()
        };
        let inner = on_cycles(&without(members, first.0));
        annotated.retain(|start| !inner.contains(&start.0));
        annotated.sort_by_key(|start| (!self.node(start.1).has_rank(), start.0 != first.0));
        let mut rest = members.to_vec();
        rest.retain(|&member| annotated.iter().all(|start| start.0 != member));
        annotated.first().copied().filter(|_| !on_cycles(&rest).contains(&first.0)).unwrap_or(first)
    }
}

fn without(members: &[usize], left_out: usize) -> Vec<usize> {
    members.iter().copied().filter(|&member| member != left_out).collect()
}
