//! How each form of SMT-LIB, Cuvée and SV-LIB is spread over lines.

use super::node::Node;

/// The longest operator whose arguments are lined up behind it.
const LONGEST_ALIGNED_HEAD: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// So many arguments beside the head, then one a line, indented.
    Body(usize),
    /// The first argument beside the head, and the others under it.
    Aligned,
    /// No head: each item under the first.
    Column,
    /// Only tokens: as many on each line as fit.
    Filled,
}

pub fn style(items: &[Node]) -> Style {
    let Some(head) = items.first().and_then(Node::token) else { return Style::Column };
    let parameter_lists =
        |from: usize| items.iter().skip(from).take(3).take_while(|item| is_parameters(item)).count();
    match head {
        "assert" | "assert-counterexample" | "wp" | "box" | "dia" | "block" | "sequence" | "choice" => {
            Style::Body(0)
        }
        "define-procs-rec" | "define-funs-rec" => Style::Body(0),
        "while" | "if" | "spec" | "choose" | "annotate-tag" => Style::Body(1),
        "forall" | "exists" | "let" | "lambda" | "match" | "par" => Style::Body(1),
        "declare-datatype" | "declare-datatypes" => Style::Body(1),
        "define-class" | "define-const" | "define-sort" | "declare-const" | "declare-var" => Style::Body(2),
        "set-info" | "set-option" | "verify-call" => Style::Body(2),
        "define-fun" | "define-fun-rec" | "declare-fun" | "call" => Style::Body(3),
        "define-proc" => Style::Body(1 + parameter_lists(2)),
        _ if parameter_lists(1) >= 2 => Style::Body(parameter_lists(1)),
        _ if items.len() > 8 && items.iter().all(|item| item.token().is_some() && !item.is_keyword()) => {
            Style::Filled
        }
        _ if items[0].is_keyword() => Style::Column,
        _ if items[0].width <= LONGEST_ALIGNED_HEAD => Style::Aligned,
        _ => Style::Body(0),
    }
}

/// Whether the list is a program, or part of one, that reads badly on one line.
pub fn always_breaks(items: &[Node]) -> bool {
    match items.first().and_then(Node::token) {
        Some("block" | "sequence" | "choice" | "while") => items.len() > 2,
        Some("assert-counterexample" | "define-proc" | "define-procs-rec" | "define-class") => true,
        _ => false,
    }
}

/// A `let` in the body of a `let` is not indented further, so that a long chain of them reads as a sequence.
pub fn continues_chain(items: &[Node]) -> bool {
    let is_let = |items: &[Node]| items.first().and_then(Node::token) == Some("let");
    is_let(items) && items.last().and_then(Node::items).is_some_and(is_let)
}

/// Whether `node` looks like `((x Int) …)`.
fn is_parameters(node: &Node) -> bool {
    let is_parameter = |item: &Node| matches!(item.items(), Some([name, _]) if name.token().is_some());
    node.items().is_some_and(|items| items.iter().all(|item| item.is_comment() || is_parameter(item)))
}
