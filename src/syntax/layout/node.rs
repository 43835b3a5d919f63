//! What is laid out: tokens as they were spelt, comments, and lists that know their width.

use bumpalo::Bump;

use super::style::always_breaks;
use crate::syntax::{FileId, Position, Sexp, Sources, deep};

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Token(&'a str),
    Comment(&'a str),
    List(&'a [Node<'a>]),
}

/// What parted a node from the one before it, in the user's text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Space,
    LineEnd,
    BlankLine,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub kind: Kind<'a>,
    pub gap: Gap,
    /// Its characters if it stood on one line.
    pub width: usize,
    /// Whether it goes over several lines even if it fits on one.
    pub breaks: bool,
}

impl<'a> Node<'a> {
    pub fn generated(sexp: &Sexp, arena: &'a Bump) -> Self {
        match sexp.list() {
            Some(items) => {
                let items = deep(|| {
                    arena.alloc_slice_fill_iter(items.iter().map(|item| Node::generated(item, arena)))
                });
                Node::new(Kind::List(items), Gap::Space)
            }
            None => Node::new(Kind::Token(arena.alloc_str(&sexp.to_string())), Gap::Space),
        }
    }

    fn new(kind: Kind<'a>, gap: Gap) -> Self {
        let (width, breaks) = match kind {
            Kind::Token(text) => (text.chars().count(), false),
            Kind::Comment(_) => (0, true),
            Kind::List(items) => {
                let width = items.iter().map(|item| item.width + 1).sum::<usize>().max(1) + 1;
                let was_broken = items.iter().skip(1).any(|item| item.gap != Gap::Space);
                (width, was_broken || items.iter().any(|item| item.breaks) || always_breaks(items))
            }
        };
        Node { kind, gap, width, breaks }
    }

    pub fn token(&self) -> Option<&'a str> {
        match self.kind {
            Kind::Token(text) => Some(text),
            _ => None,
        }
    }

    pub fn items(&self) -> Option<&'a [Node<'a>]> {
        match self.kind {
            Kind::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn is_keyword(&self) -> bool {
        self.token().is_some_and(|text| text.starts_with(':'))
    }

    pub fn is_comment(&self) -> bool {
        matches!(self.kind, Kind::Comment(_))
    }
}

/// Walks a file's text in step with its S-expressions, to pick up what the reader leaves out.
pub struct Original<'s> {
    sources: &'s Sources,
    file: FileId,
    text: &'s str,
    at: usize,
}

impl<'s> Original<'s> {
    pub fn new(sources: &'s Sources, file: FileId) -> Self {
        Original { sources, file, text: sources.contents(file), at: 0 }
    }

    /// The next `command` with the comments before it, or else the comments that end the file.
    pub fn through<'a>(&mut self, command: Option<&Sexp>, arena: &'a Bump) -> Vec<Node<'a>>
    where
        's: 'a,
    {
        let mut nodes = Vec::new();
        match command {
            Some(command) => self.push(command, &mut nodes, arena),
            None => _ = self.comments_until(self.text.len(), &mut nodes),
        }
        nodes
    }

    fn push<'a>(&mut self, sexp: &Sexp, nodes: &mut Vec<Node<'a>>, arena: &'a Bump)
    where
        's: 'a,
    {
        let (start, end) = (self.offset(sexp.span.start), self.offset(sexp.span.end));
        let gap = self.comments_until(start, nodes);
        let kind = match sexp.list() {
            None => Kind::Token(&self.text[start..end]),
            Some(items) => {
                let first = nodes.len();
                self.at = start + 1;
                deep(|| items.iter().for_each(|item| self.push(item, nodes, arena)));
                self.comments_until(end - 1, nodes);
                Kind::List(arena.alloc_slice_fill_iter(nodes.drain(first..)))
            }
        };
        self.at = end;
        nodes.push(Node::new(kind, gap));
    }

    /// Pushes the comments up to the offset `end`, and returns the gap after the last.
    fn comments_until<'a>(&self, end: usize, nodes: &mut Vec<Node<'a>>) -> Gap
    where
        's: 'a,
    {
        let mut rest = &self.text[self.at..end];
        while let Some(start) = rest.find(';') {
            let (blank, comment) = rest.split_at(start);
            let (comment, after) = comment.split_at(comment.find(['\r', '\n']).unwrap_or(comment.len()));
            nodes.push(Node::new(Kind::Comment(comment.trim_end()), gap(blank)));
            rest = after;
        }
        gap(rest)
    }

    fn offset(&self, position: Position) -> usize {
        self.sources.offset(self.file, position).expect("the spans were read from this very text")
    }
}

fn gap(blank: &str) -> Gap {
    match blank.matches(['\r', '\n']).count() - blank.matches("\r\n").count() {
        0 => Gap::Space,
        1 => Gap::LineEnd,
        _ => Gap::BlankLine,
    }
}
