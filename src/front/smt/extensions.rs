//! Indexed identifiers, and the symbols of solvers that we pass on without knowing their sorts.

use super::Elaborator;
use super::application::Site;
use super::shape::{self, malformed};
use crate::front::Checked;
use crate::logic::{Fun, FunKind, Op, Sort, SortKind, Symbol, Term};
use crate::syntax::{Diagnostic, Sexp, Shape, nearest, write_symbol};

/// The names of a solver's own theories start with one of these and a dot.
const FAMILIES: &[&str] = &[
    "str", "re", "seq", "set", "bag", "rel", "table", "tuple", "fp", "ff", "int", "real", "sep", "char",
    "dt", "nullable",
];

const FUNCTIONS: &[&str] = &[
    "^",
    "pi",
    "euler",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "csc",
    "sec",
    "cot",
    "arcsin",
    "arccos",
    "arctan",
    "arccsc",
    "arcsec",
    "arccot",
    "union",
    "intersection",
    "setminus",
    "complement",
    "subset",
    "member",
    "singleton",
    "insert",
    "card",
    "emptyset",
    "univset",
    "default",
    "eqrange",
    "tuple",
    "mkTuple",
    "bag",
    "sep",
    "pto",
    "wand",
    "bvredor",
    "bvredand",
    "bvite",
    "ext_rotate_left",
    "ext_rotate_right",
    "bvumul_noovfl",
    "bvsmul_noovfl",
    "bvsmul_noudfl",
    "to_ieee_bv",
    "re.loop",
    "at-most",
    "at-least",
    "pbeq",
    "pble",
    "pbge",
    "iand",
    "update",
    "update-field",
    "tupSel",
    "bit2bool",
    "partial-order",
    "linear-order",
    "tree-order",
    "piecewise-linear-order",
];

/// A slip of a name that we know is reported as one.
fn is_extension(name: &str) -> bool {
    let in_family = name.split_once('.').is_some_and(|(family, _)| FAMILIES.contains(&family));
    let is_slip = || nearest(name, Op::names()).is_some_and(|known| strsim::osa_distance(name, known) == 1);
    FUNCTIONS.contains(&name) || (in_family && (!is_slip() || name.contains(".in.") || name.contains(".to.")))
}

impl Elaborator<'_> {
    /// Whether an undeclared name may still mean something.
    pub(super) fn may_be_implicit(&self, name: &str) -> bool {
        self.old_style_tester(name).is_some() || is_extension(name)
    }

    pub(super) fn implicit(&mut self, site: Site) -> Checked<Term> {
        if let Some(tester) = self.old_style_tester(site.name) {
            return self.call(tester, site);
        }
        if !is_extension(site.name) {
            return Err(match Op::named(site.name) {
                Some(_) => {
                    Diagnostic::error(site.head, format!("`{0}` needs indices, as in `(_ {0} …)`", site.name))
                }
                None => self.unknown(site.name, site.head),
            });
        }
        let mut head = String::new();
        write_symbol(&mut head, site.name);
        Ok(match site.ascribed {
            Some(sort) => self.terms.ascribed(&head, site.arguments, sort),
            None => self.terms.foreign(&head, site.arguments, Sort::UNKNOWN),
        })
    }

    /// `is-cons` for `(_ is cons)`.
    fn old_style_tester(&self, name: &str) -> Option<Fun> {
        self.testers(name.strip_prefix("is-")?).pop()
    }

    /// Those of the constructors with this name, the latest last.
    fn testers(&self, name: &str) -> Vec<Fun> {
        let meanings = self.scope.symbols(name).iter().map(|one| one.meaning);
        let tester = |meaning| {
            let Symbol::Fun(fun) = meaning else { return None };
            let FunKind::Constructor { datatype, index } = self.terms.function(fun).kind else { return None };
            Some(self.terms.datatype(datatype)?.constructors[index].test)
        };
        meanings.filter_map(tester).collect()
    }

    pub(super) fn indexed(&mut self, head: &Sexp, indices: &[Sexp], site: Site) -> Checked<Term> {
        let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        match (site.name, indices, site.arguments, Op::named(site.name)) {
            ("is", [constructor], ..) => self.tester(constructor, site),
            ("divisible", [divisor], &[number], _) => self.divisible(divisor, number, site),
            ("char", [Sexp { shape: Shape::Hexadecimal(code), .. }], [], _)
                if u32::from_str_radix(code, 16).is_ok_and(|code| code <= 0x2FFFF) && code.len() <= 5 =>
            {
                Ok(self.terms.string(&format!("\\u{{{code}}}")))
            }
            ("map" | "as-array", [function], ..) => self.lifted(head, function, site),
            (name, [width], [], _) if name.strip_prefix("bv").is_some_and(is_number) => {
                self.bit_vector(&name[2..], 10, shape::numeral(width)?.into(), head.span)
            }
            (_, [_, ..], _, Some(op)) if op.index_count() == indices.len() => {
                let second = indices.get(1).map_or(Ok(0), shape::numeral)?;
                self.theory(op, [shape::numeral(&indices[0])?, second], site)
            }
            (name, [_, ..], ..) if is_extension(name) => {
                Ok(self.terms.foreign(&head.to_string(), site.arguments, Sort::UNKNOWN))
            }
            (name, _, _, Some(op)) => Err(Diagnostic::error(
                head.span,
                format!("`{name}` takes {} indices, but has {}", op.index_count(), indices.len()),
            )),
            (name, ..) => Err(Diagnostic::error(head.span, format!("unknown indexed identifier `{name}`"))
                .suggest(name, Op::names())),
        }
    }

    fn tester(&mut self, constructor: &Sexp, site: Site) -> Checked<Term> {
        let name = constructor.form().map_or_else(|| shape::symbol(constructor), |(name, _)| Ok(name))?;
        let mut result = Err(Diagnostic::error(constructor.span, format!("`{name}` is not a constructor"))
            .suggest(name, self.scope.term_names()));
        for tester in self.testers(name) {
            result = result.or_else(|_| self.call(tester, site));
        }
        result
    }

    /// Written with `mod`, which every solver has.
    fn divisible(&mut self, divisor: &Sexp, number: Term, site: Site) -> Checked<Term> {
        let divisor = match divisor.shape {
            Shape::Numeral(digits) if digits.bytes().any(|digit| digit != b'0') => self.term(divisor)?,
            _ => return Err(malformed(divisor, "a positive numeral")),
        };
        let remainder = self.theory(Op::Mod, [0; 2], Site { arguments: &[number, divisor], ..site })?;
        self.theory(Op::Eq, [0; 2], Site { arguments: &[remainder, self.terms.int(0)], ..site })
    }

    /// Z3's `(_ as-array f)` and `(_ map f)`. A function of the script's must be declared, and may be renamed.
    fn lifted(&mut self, head: &Sexp, function: &Sexp, site: Site) -> Checked<Term> {
        let terms = self.terms;
        let name = function.form().map_or_else(|| shape::symbol(function), |(name, _)| Ok(name))?;
        let Some(Symbol::Fun(fun)) = self.scope.global(name) else {
            Op::named(name).ok_or_else(|| self.unknown(name, function.span))?;
            return Ok(terms.foreign(&head.to_string(), site.arguments, Sort::UNKNOWN));
        };
        self.hook.uses(fun, function.span);
        let first = site.arguments.first().map(|&array| terms.sort_kind(terms.sort(array)));
        let (how, index) = match (site.name, first, &terms.function(fun).parameters[..]) {
            ("map", Some(SortKind::Array(index, _)), _) => ("map", Some(*index)),
            ("map", ..) => ("map", None),
            (_, _, &[index]) => ("as-array", Some(index)),
            _ => ("as-array", None),
        };
        let sort = index.map_or(Sort::UNKNOWN, |index| {
            terms.make_sort(SortKind::Array(index, terms.function(fun).result))
        });
        Ok(terms.lifted(how, fun, site.arguments, sort))
    }
}
