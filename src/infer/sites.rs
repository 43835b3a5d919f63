//! The places where annotations may stand, and the values that a formula there can speak of.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::liveness::Variables;
use super::survey::{LoopSite, Survey};
use super::{Language, Options};
use crate::logic::{Fun, FunKind, Kind, Sort, Term, Terms, Var};
use crate::program::{Addition, Annotations, LoopId, ProcId, Programs, Subject};
use crate::syntax::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Invariant(LoopId),
    /// A loop's postcondition, in which `old` is the start of the remaining iterations.
    Summary(LoopId),
    Precondition(ProcId),
    Postcondition(ProcId),
}

/// A formula at a place is one over its slots: variables, and variables under one or more `old`s.
pub struct Site {
    pub slots: IndexSet<Term>,
    /// The slots that the rest of the program depends on.
    pub relevant: Vec<Term>,
    /// The slots of which the core knows nothing but what the annotation says.
    pub varying: IndexSet<Term>,
    /// The unknown annotation, a predicate of the slots.
    pub predicate: Fun,
}

pub type Sites = IndexMap<Place, Site>;

impl Place {
    pub fn procedure(self) -> Option<ProcId> {
        match self {
            Place::Precondition(id) | Place::Postcondition(id) => Some(id),
            Place::Invariant(_) | Place::Summary(_) => None,
        }
    }

    /// The formulas that `annotations` add here.
    pub fn formulas(self, annotations: &mut Annotations) -> &mut Vec<Term> {
        let addition: &mut Addition = match self {
            Place::Invariant(id) | Place::Summary(id) => annotations.loops.entry(id).or_default(),
            Place::Precondition(id) | Place::Postcondition(id) => {
                annotations.procedures.entry(id).or_default()
            }
        };
        match self {
            Place::Invariant(_) | Place::Precondition(_) => &mut addition.pre,
            Place::Summary(_) | Place::Postcondition(_) => &mut addition.post,
        }
    }
}

pub fn sites(
    terms: &Terms,
    programs: &Programs,
    subject: &Subject,
    survey: &Survey,
    options: &Options,
) -> Sites {
    let mut sites = Sites::new();
    for site in survey.loops.iter().filter(|site| !options.frozen_loops.contains(&site.lp.id)) {
        sites.insert(Place::Invariant(site.lp.id), Site::invariant(terms, survey, site));
        if options.language == Language::Cuvee {
            sites.insert(Place::Summary(site.lp.id), Site::summary(terms, survey, site));
        }
    }
    for (&id, variables) in &survey.procedures {
        // A postcondition would stop a procedure from being inlined, which tells all about it.
        let is_inlined = !programs.is_recursive(id) && programs.procedure(id).contract.post.is_empty();
        if is_inlined || options.frozen_procedures.contains(&id) {
            continue;
        }
        let is_goal = options.procedures(subject).contains(&id);
        if options.open_preconditions.contains(&id) && !is_goal {
            sites.insert(Place::Precondition(id), Site::precondition(terms, programs, id, variables));
        }
        if !is_goal || programs.is_recursive(id) || !options.companions.is_empty() {
            sites.insert(Place::Postcondition(id), Site::postcondition(terms, programs, id, variables));
        }
    }
    sites
}

pub fn under_olds(terms: &Terms, var: Var, count: usize) -> Term {
    (0..count).fold(var.term(), |term, _| terms.old(term))
}

/// The variable of a slot, and how many `old`s stand around it.
pub fn slot_parts(terms: &Terms, mut slot: Term) -> Option<(Var, usize)> {
    let mut depth = 0;
    while let (Kind::Old, &[inner]) = (terms.kind(slot), terms.args(slot)) {
        (slot, depth) = (inner, depth + 1);
    }
    Some((terms.as_var(slot)?, depth))
}

impl Site {
    fn new(
        terms: &Terms,
        name: &str,
        slots: IndexSet<Term>,
        relevant: Vec<Term>,
        varying: IndexSet<Term>,
    ) -> Site {
        let sorts = slots.iter().map(|&slot| terms.sort(slot)).collect();
        let predicate = terms.declare_fun(name, sorts, Sort::BOOL, FunKind::Auxiliary);
        Site { slots, relevant, varying, predicate }
    }

    pub fn invariant(terms: &Terms, survey: &Survey, site: &LoopSite) -> Site {
        let mut slots: IndexSet<Term> = site.variables.iter().map(|var| var.term()).collect();
        let live = site.variables.iter().filter(|&var| site.live.contains(var));
        let mut relevant: Vec<Term> = live.map(|var| var.term()).collect();
        for (slot, is_recalled) in saved_slots(terms, survey, site, 1) {
            slots.insert(slot);
            relevant.extend(is_recalled.then_some(slot));
        }
        let varying = site.written.iter().map(|var| var.term()).filter(|slot| slots.contains(slot)).collect();
        Site::new(terms, "invariant", slots, relevant, varying)
    }

    fn summary(terms: &Terms, survey: &Survey, site: &LoopSite) -> Site {
        let written = || site.variables.iter().filter(|var| site.written.contains(var));
        let varying: IndexSet<Term> = written().flat_map(|var| [terms.old(var.term()), var.term()]).collect();
        let mut slots: IndexSet<Term> = site.variables.iter().map(|var| var.term()).collect();
        slots.extend(&varying);
        let is_live = |slot: &Term| slot_parts(terms, *slot).is_some_and(|(var, _)| site.live.contains(&var));
        let relevant = slots.iter().copied().filter(is_live).collect();
        slots.extend(saved_slots(terms, survey, site, 2).into_iter().map(|(slot, _)| slot));
        Site::new(terms, "summary", slots, relevant, varying)
    }

    pub fn precondition(terms: &Terms, programs: &Programs, id: ProcId, variables: &[Var]) -> Site {
        let procedure = programs.procedure(id);
        let is_given = |var: &&Var| procedure.inputs.contains(var) || !procedure.outputs.contains(var);
        let slots: IndexSet<Term> = variables.iter().filter(is_given).map(|var| var.term()).collect();
        Site::new(terms, "precondition", slots.clone(), slots.iter().copied().collect(), slots)
    }

    pub fn postcondition(terms: &Terms, programs: &Programs, id: ProcId, variables: &[Var]) -> Site {
        let procedure = programs.procedure(id);
        let written: Variables = procedure.outputs.iter().chain(programs.call_writes(id)).copied().collect();
        let is_given = |var: &&Var| procedure.inputs.contains(var) || !procedure.outputs.contains(var);
        let changed = variables.iter().filter(|&var| written.contains(var));
        let saved = changed.clone().filter(is_given).map(|var| terms.old(var.term()));
        let slots: IndexSet<Term> = saved.chain(variables.iter().map(|var| var.term())).collect();
        let varying = changed.map(|var| var.term()).collect();
        Site::new(terms, "postcondition", slots.clone(), slots.into_iter().collect(), varying)
    }

    pub fn placeholder(&self, terms: &Terms) -> Term {
        terms.call(self.predicate, &self.slots.iter().copied().collect::<Vec<_>>())
    }

    /// `formula`, which is over the slots, with `arguments` in their places.
    pub fn instantiate(&self, terms: &Terms, formula: Term, arguments: &[Term]) -> Term {
        terms.substitute(formula, self.slots.iter().copied().zip(arguments.iter().copied()))
    }

    /// `instantiate` for many formulas, which is faster than one by one.
    pub fn instantiate_all(&self, terms: &Terms, formulas: &[Term], arguments: &[Term]) -> Vec<Term> {
        let tuple = terms.foreign("", formulas, Sort::BOOL);
        terms.args(self.instantiate(terms, tuple, arguments)).to_vec()
    }

    /// A source term as one over the slots, with `old` on variables only and no `let`, if there is one.
    pub fn normalise(&self, terms: &Terms, term: Term) -> Option<Term> {
        Normaliser { terms, site: self, bound: FxHashMap::default(), done: FxHashMap::default() }
            .term(term, 0)
    }

    pub fn varies(&self, terms: &Terms, formula: Term) -> bool {
        terms.subterms([formula]).any(|part| self.varying.contains(&part))
    }
}

/// The values in the saved states around a loop, and whether the program reads them. The innermost of
/// these states is `first` levels out.
fn saved_slots(terms: &Terms, survey: &Survey, site: &LoopSite, first: usize) -> Vec<(Term, bool)> {
    let mut slots = Vec::new();
    for (level, &region) in site.regions.iter().enumerate() {
        let region = &survey.regions[region];
        let written = site.variables.iter().filter(|&var| region.written.contains(var));
        slots.extend(
            written.map(|var| (under_olds(terms, *var, first + level), region.recalled.contains(var))),
        );
    }
    slots
}

struct Normaliser<'a> {
    terms: &'a Terms,
    site: &'a Site,
    bound: FxHashMap<Var, Term>,
    done: FxHashMap<(Term, usize), Term>,
}

impl Normaliser<'_> {
    fn term(&mut self, term: Term, olds: usize) -> Option<Term> {
        if let Some(&known) = self.done.get(&(term, olds)) {
            return Some(known);
        }
        let result = deep(|| self.unseen(term, olds))?;
        self.done.insert((term, olds), result);
        Some(result)
    }

    fn unseen(&mut self, term: Term, olds: usize) -> Option<Term> {
        let terms = self.terms;
        if let Some(var) = terms.as_var(term) {
            // A saved value that is no slot has not changed since.
            let mut slots = (0..=olds).rev().map(|count| under_olds(terms, var, count));
            return self
                .bound
                .get(&var)
                .copied()
                .or_else(|| slots.find(|slot| self.site.slots.contains(slot)));
        }
        match (terms.kind(term), terms.as_binding(term)) {
            (Kind::Old, _) => return self.term(terms.args(term)[0], olds + 1),
            (Kind::ValueOf(_), _) => return self.term(terms.args(term)[0], olds),
            (Kind::Rigid | Kind::Operator(_), _) => return None,
            (Kind::Fun(fun), _) if terms.function(*fun).kind == FunKind::Auxiliary => return None,
            (Kind::Annotated(_), _) if terms.attributes(term).iter().all(|(_, parts)| parts.is_empty()) => {
                return self.term(terms.args(term)[0], olds);
            }
            (Kind::Let, Some((vars, values, body))) => {
                let values: Vec<Term> =
                    values.iter().map(|&value| self.term(value, olds)).collect::<Option<_>>()?;
                self.bound.extend(vars.into_iter().zip(values));
                return self.term(body, olds);
            }
            (_, Some((vars, ..))) => self.bound.extend(vars.into_iter().map(|var| (var, var.term()))),
            _ => {}
        }
        let parts: Vec<Term> =
            terms.args(term).iter().map(|&part| self.term(part, olds)).collect::<Option<_>>()?;
        Some(terms.rebuild(term, &parts))
    }
}
