//! Places nodes on lines. How a list is broken depends only on what a second pass would see again,
//! which makes formatting idempotent.

use super::node::{Gap, Kind, Node};
use super::style::{Style, continues_chain, style};
use crate::syntax::deep;

const WIDTH: usize = 100;
const INDENT: usize = 2;
/// Indentation stops here, or deep nesting would make the text quadratic.
const DEEPEST_INDENT: usize = 64;
/// Past this column, arguments are indented and not lined up.
const DEEPEST_ALIGNMENT: usize = 48;
/// No more closing parentheses than these count against the width.
const MOST_CLOSERS: usize = 8;

pub struct Printer<'o> {
    out: &'o mut String,
    line_end: &'static str,
    column: usize,
    lines: usize,
}

impl<'o> Printer<'o> {
    pub fn new(out: &'o mut String, line_end: &'static str) -> Self {
        Printer { out, line_end, column: 0, lines: 0 }
    }

    pub fn top_level(&mut self, node: &Node) {
        if !self.out.is_empty() {
            self.separate(node, node.is_comment() && node.gap == Gap::Space, 0);
        }
        self.node(node, 0);
    }

    pub fn finish(mut self) {
        if !self.out.is_empty() {
            self.new_line(0);
        }
    }

    /// Writes `node`, after which `closers` parentheses will follow.
    pub fn node(&mut self, node: &Node, closers: usize) {
        match node.kind {
            Kind::List(items) if node.breaks || !self.fits(node.width + closers) => {
                deep(|| self.broken(items, closers))
            }
            _ => self.flat(node),
        }
    }

    fn flat(&mut self, node: &Node) {
        match node.kind {
            Kind::Token(text) | Kind::Comment(text) => self.write(text),
            Kind::List(items) => {
                self.write("(");
                for (index, item) in items.iter().enumerate() {
                    self.write(if index == 0 { "" } else { " " });
                    self.flat(item);
                }
                self.write(")");
            }
        }
    }

    fn broken(&mut self, items: &[Node], closers: usize) {
        let (style, indent) = self.plan(items);
        let first_line = self.lines;
        self.write("(");
        for (index, item) in items.iter().enumerate() {
            let closers = if index + 1 == items.len() { (closers + 1).min(MOST_CLOSERS) } else { 0 };
            let previous = index.checked_sub(1).map(|previous| &items[previous]);
            let fits = self.fits(1 + item.width + closers);
            let same_line = match (previous, style) {
                _ if item.is_comment() => item.gap == Gap::Space,
                (None, _) => true,
                (Some(previous), _) if previous.is_comment() => false,
                (Some(previous), _) if previous.is_keyword() && !item.is_keyword() => true,
                (_, Style::Body(header)) => {
                    index <= header && (index == 1 || (fits && self.lines == first_line))
                }
                (_, Style::Aligned) => index == 1,
                (_, Style::Column) => false,
                (_, Style::Filled) => fits,
            };
            if index > 0 || item.is_comment() {
                self.separate(item, same_line, indent);
            }
            self.node(item, closers);
        }
        if items.last().is_some_and(Node::is_comment) {
            self.new_line(indent);
        }
        self.write(")");
    }

    /// The style of a list that opens here, and the indentation of its further lines.
    fn plan(&self, items: &[Node]) -> (Style, usize) {
        let aligned = self.column + 2 + items.first().map_or(0, |head| head.width);
        match style(items) {
            Style::Aligned if aligned <= DEEPEST_ALIGNMENT => (Style::Aligned, aligned),
            Style::Aligned => (Style::Body(0), self.column + INDENT),
            Style::Column => (Style::Column, self.column + 1),
            body if continues_chain(items) => (body, self.column),
            other => (other, self.column + INDENT),
        }
    }

    fn separate(&mut self, next: &Node, same_line: bool, indent: usize) {
        if same_line {
            return self.write(" ");
        }
        if next.gap == Gap::BlankLine {
            self.new_line(0);
        }
        self.new_line(indent);
    }

    fn fits(&self, width: usize) -> bool {
        self.column + width <= WIDTH
    }

    fn write(&mut self, text: &str) {
        self.out.push_str(text);
        self.column = match text.rfind(['\r', '\n']) {
            Some(end) => text[end + 1..].chars().count(),
            None => self.column + text.chars().count(),
        };
    }

    fn new_line(&mut self, indent: usize) {
        self.column = indent.min(DEEPEST_INDENT);
        self.lines += 1;
        self.out.push_str(self.line_end);
        self.out.extend(std::iter::repeat_n(' ', self.column));
    }
}
