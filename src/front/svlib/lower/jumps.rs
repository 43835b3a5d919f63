//! Cuts the statements that `goto`s lead into up into blocks, each of which ends by jumping.

use super::statements::{CHECKS, ENSURES};
use super::{Lower, Lowering, Side, branch, exit, labelled};
use crate::front::svlib::tree::{NodeId, NodeKind, Place, Proc};
use crate::program::{CheckKind, Label, Stmt, StmtKind};
use crate::syntax::{Diagnostic, Span, deep};

pub(super) struct Block {
    pub label: Label,
    /// The label or `while` that it starts at. Its invariants are not in `body`.
    pub start: Option<NodeId>,
    /// The statements that it runs.
    pub places: Vec<Place>,
    pub body: Vec<Stmt>,
}

struct Blocks {
    done: Vec<Block>,
    current: Block,
}

impl Block {
    fn new(label: Label, start: Option<NodeId>) -> Block {
        Block { label, start, places: Vec::new(), body: Vec::new() }
    }
}

impl Blocks {
    /// Ends the current block by going to `target`, and begins `next`.
    fn switch(&mut self, target: Label, next: Block, span: Span) {
        if !matches!(self.current.body.last(), Some(Stmt { kind: StmtKind::Exit(_), .. })) {
            self.current.body.push(exit(target, span));
        }
        self.done.push(std::mem::replace(&mut self.current, next));
    }
}

/// For each statement, whether a `goto` outside it leads to it or into it.
pub(super) fn entered(procedure: &Proc) -> Vec<bool> {
    let mut sources = vec![(NodeId::MAX, 0); procedure.nodes.len()];
    let join = |one: (NodeId, NodeId), other: (NodeId, NodeId)| (one.0.min(other.0), one.1.max(other.1));
    for (id, node) in procedure.nodes.iter().enumerate() {
        if let NodeKind::Goto(target) = node.kind {
            sources[target] = join(sources[target], (id, id));
        }
    }
    for (id, node) in procedure.nodes.iter().enumerate().rev() {
        sources[id] = node.children().iter().fold(sources[id], |all, &child| join(all, sources[child]));
    }
    let nodes = procedure.nodes.iter().zip(sources).enumerate();
    nodes.map(|(id, (node, (first, last)))| first < id || last >= node.end).collect()
}

/// `statements`, with their exits to `label` going on behind them.
pub(super) fn land(statements: Vec<Stmt>, label: Label, span: Span) -> Vec<Stmt> {
    let count = exits(&statements).filter(|&target| target == label).count();
    land_counted(statements, label, count, span)
}

/// Like `land`, where there are at most `count` such exits.
pub(super) fn land_counted(
    mut statements: Vec<Stmt>,
    label: Label,
    mut count: usize,
    span: Span,
) -> Vec<Stmt> {
    if statements.pop_if(|last| matches!(last.kind, StmtKind::Exit(target) if target == label)).is_some() {
        count -= 1;
    }
    if count == 0 { statements } else { vec![labelled(label, statements, span)] }
}

pub(super) fn exits(statements: &[Stmt]) -> impl Iterator<Item = Label> {
    statements.iter().flat_map(Stmt::descendants).filter_map(|statement| match statement.kind {
        StmtKind::Exit(label) => Some(label),
        _ => None,
    })
}

impl Lowering<'_> {
    /// A statement that holds both ends of a `goto`, and no smaller one does.
    pub(super) fn region(&mut self, id: NodeId, out: &mut Vec<Stmt>) -> Lower<()> {
        let (span, end) = (self.node(id).span, Label::fresh());
        let mut blocks = Blocks { done: Vec::new(), current: Block::new(Label::fresh(), None) };
        self.cut_parts(id, &mut blocks)?;
        blocks.switch(end, Block::new(end, None), span);
        out.extend(land(self.structure(blocks.done, span)?, end, span));
        Ok(())
    }

    fn cut(&mut self, id: NodeId, blocks: &mut Blocks) -> Lower<()> {
        let node = self.node(id);
        if !self.frame.is_entered[id] && !matches!(node.kind, NodeKind::Label) {
            blocks.current.places.extend(self.subtree(id));
            return self.statement(id, &mut blocks.current.body);
        }
        if let NodeKind::Label = node.kind {
            let label = self.label(id, Side::Start);
            blocks.switch(label, Block::new(label, Some(id)), node.span);
        } else if node.has_ensures() {
            let message = "a `goto` leads into this statement, so it cannot have an `:ensures`";
            return Err(Diagnostic::error(node.span, message));
        }
        blocks.current.places.push(self.place(id));
        self.reach(id, &mut blocks.current.body)?;
        match node.kind {
            NodeKind::Label => self.assert(id, ENSURES, CheckKind::Postcondition, &mut blocks.current.body),
            NodeKind::While(..) => {}
            _ => blocks.current.body.extend(self.arrive(id, None)),
        }
        deep(|| self.cut_parts(id, blocks))
    }

    fn cut_parts(&mut self, id: NodeId, blocks: &mut Blocks) -> Lower<()> {
        let (node, span) = (self.node(id), self.node(id).span);
        match &node.kind {
            NodeKind::If(_, parts) | NodeKind::Choice(parts) => {
                let (starts, end): (Vec<Label>, _) =
                    (parts.iter().map(|_| Label::fresh()).collect(), Label::fresh());
                let branches = starts.iter().map(|&start| vec![exit(start, span)]).collect();
                self.select(id, branches, &mut blocks.current.body);
                // Only an `if` without an else goes on. A jump to the end that no run takes could make up a cycle.
                let goes_on = matches!(node.kind, NodeKind::If(..)) && parts.len() == 1;
                if !matches!(blocks.current.body.last(), Some(Stmt { kind: StmtKind::Exit(_), .. })) {
                    blocks.current.body.push(exit(if goes_on { end } else { starts[0] }, span));
                }
                for (&part, start) in parts.iter().zip(starts) {
                    blocks.switch(end, Block::new(start, None), span);
                    self.cut(part, blocks)?;
                }
                blocks.switch(end, Block::new(end, None), span);
            }
            &NodeKind::While(guard, body) => {
                let (head, end) = (self.label(id, Side::Start), self.label(id, Side::End));
                blocks.switch(head, Block::new(head, Some(id)), span);
                blocks.current.places.push(self.place(id));
                self.note_visit(id, &mut blocks.current.body);
                self.assert(id, CHECKS, CheckKind::Assertion, &mut blocks.current.body);
                blocks.current.body.push(branch(guard, Vec::new(), vec![exit(end, span)], span));
                self.cut(body, blocks)?;
                blocks.switch(head, Block::new(end, None), span);
            }
            _ => node.children().iter().try_for_each(|&part| self.cut(part, blocks))?,
        }
        Ok(())
    }
}
