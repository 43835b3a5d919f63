//! The core's obligations for a goal in which every annotation that may be added is an unknown predicate.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::Options;
use super::oracle::Difficulty;
use super::sites::{Place, Site, Sites};
use super::survey::Survey;
use crate::execute::Problem;
use crate::logic::{Fun, FunKind, Kind, Op, Sort, Term, Terms};
use crate::program::{Annotations, CheckKind, Contract, LoopId, Modality, Origin, ProcId, Subject};
use crate::vc::{Check, Context, Obligation};

/// A loop or procedure, as something that has a measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cycle {
    Loop(LoopId),
    Procedure(ProcId),
}

/// An unknown predicate or measure with its arguments.
#[derive(Clone)]
pub struct Use<T> {
    pub of: T,
    pub arguments: Vec<Term>,
}

/// From the `body`, which mentions unknown predicates, follows the `head`.
#[derive(Clone)]
pub struct Clause<Head> {
    /// The procedure whose proof it belongs to; none for the goal's own.
    pub owner: Option<ProcId>,
    pub check: Check,
    pub body: Term,
    /// The unknown predicates in the body, each also as the term that stands there.
    pub uses: Vec<(Term, Use<Place>)>,
    pub head: Head,
}

/// A step on which a measure must fall.
#[derive(Clone)]
pub struct Descent {
    pub from: Use<Cycle>,
    pub to: Use<Cycle>,
}

#[derive(Default)]
pub struct Clauses {
    /// What the added annotations must meet.
    pub rules: Vec<Clause<Use<Place>>>,
    /// What they must prove.
    pub goals: Vec<Clause<Term>>,
    pub descents: Vec<Clause<Descent>>,
    /// The measures that may be replaced, with the values that they can speak of.
    pub measures: IndexMap<Cycle, (Site, Fun)>,

    /// The goals, and the procedures that are proved beside them.
    pub subjects: Vec<Subject>,
}

impl Clauses {
    pub fn difficulty(&self, terms: &Terms) -> Difficulty {
        let rules = self.rules.iter().flat_map(|rule| rule.head.arguments.iter().copied().chain([rule.body]));
        Difficulty::of(terms, rules.chain(self.goals.iter().flat_map(|goal| [goal.body, goal.head])))
    }

    /// Removes the sites whose predicates end up inside other formulas, as they do under `dia`.
    pub fn new(problem: &Problem, options: &Options, survey: &Survey, sites: &mut Sites) -> Option<Clauses> {
        let mut measures = open_measures(problem, survey);
        loop {
            let places = sites.iter().map(|(&place, site)| (site.predicate, place)).collect();
            let cycles = measures.iter().map(|(&cycle, measure)| (measure.1, cycle)).collect();
            let mut reader = Reader { terms: problem.terms, places, cycles, clauses: Clauses::default() };
            reader.read_all(problem, options, &placeholders(problem.terms, sites, &measures))?;
            let mut clauses = reader.clauses;
            let tangled = functions(problem.terms, clauses.goals.iter().map(|goal| goal.head));
            let before = sites.len() + measures.len();
            sites.retain(|_, site| !tangled.contains(&site.predicate));
            measures.retain(|_, measure| !tangled.contains(&measure.1));
            let lost: Vec<Place> = sites.keys().copied().filter(|&place| is_orphan(place, sites)).collect();
            sites.retain(|place, _| !lost.contains(place));
            if sites.len() + measures.len() == before {
                clauses.measures = measures;
                return Some(clauses);
            }
        }
    }
}

fn is_orphan(place: Place, sites: &Sites) -> bool {
    matches!(place, Place::Summary(id) if !sites.contains_key(&Place::Invariant(id)))
}

fn functions(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> IndexSet<Fun> {
    let function = |term| if let Kind::Fun(fun) = terms.kind(term) { Some(*fun) } else { None };
    terms.subterms(roots).filter_map(function).collect()
}

fn open_measures(problem: &Problem, survey: &Survey) -> IndexMap<Cycle, (Site, Fun)> {
    let (terms, programs) = (problem.terms, problem.programs);
    let is_open = |contract: &Contract| contract.measure.origin != Origin::Written;
    let loops = survey.loops.iter().filter(|site| is_open(&site.lp.contract));
    let loops = loops.map(|site| (Cycle::Loop(site.lp.id), Site::invariant(terms, survey, site)));
    // The measures of procedures that call each other must line up, so one that is written binds all.
    let cycle_is_open = |id: ProcId| {
        let mut members = survey.procedures.keys().filter(|&&other| programs.in_one_cycle(id, other));
        programs.is_recursive(id) && members.all(|&member| is_open(&programs.procedure(member).contract))
    };
    let procedures = survey.procedures.iter().filter(|(id, _)| cycle_is_open(**id));
    let procedures = procedures
        .map(|(&id, variables)| (Cycle::Procedure(id), Site::precondition(terms, programs, id, variables)));
    let with_function = |(cycle, site): (Cycle, Site)| {
        let sorts = site.slots.iter().map(|&slot| terms.sort(slot)).collect();
        (cycle, (site, terms.declare_fun("measure", sorts, Sort::INT, FunKind::Auxiliary)))
    };
    loops.chain(procedures).map(with_function).collect()
}

fn placeholders(terms: &Terms, sites: &Sites, measures: &IndexMap<Cycle, (Site, Fun)>) -> Annotations {
    let mut annotations = Annotations::default();
    for (place, site) in sites {
        place.formulas(&mut annotations).push(site.placeholder(terms));
    }
    for (cycle, (site, function)) in measures {
        let slots: Vec<Term> = site.slots.iter().copied().collect();
        cycle.set_measure(&mut annotations, vec![terms.call(*function, &slots)]);
    }
    annotations
}

impl Cycle {
    pub fn set_measure(self, annotations: &mut Annotations, measure: Vec<Term>) {
        let addition = match self {
            Cycle::Loop(id) => annotations.loops.entry(id).or_default(),
            Cycle::Procedure(id) => annotations.procedures.entry(id).or_default(),
        };
        addition.measure = Some(measure);
    }
}

struct Reader<'a> {
    terms: &'a Terms,
    places: FxHashMap<Fun, Place>,
    cycles: FxHashMap<Fun, Cycle>,
    clauses: Clauses,
}

impl Reader<'_> {
    /// Reads the goal, and the proofs of the procedures whose contracts it takes for granted.
    fn read_all(&mut self, problem: &Problem, options: &Options, annotations: &Annotations) -> Option<()> {
        let context = Context { terms: self.terms, programs: problem.programs, annotations };
        let mut pending: IndexSet<(ProcId, Modality)> = IndexSet::new();
        for (subject, axioms) in options.goals(problem.subject) {
            pending.extend(self.read(context, subject, self.terms.and(axioms.iter().copied()), None)?);
        }
        let mut visited = 0;
        while let Some(&(id, modality)) = pending.get_index(visited) {
            visited += 1;
            let is_goal = options.procedures(problem.subject).contains(&id);
            let is_covered = modality == Modality::Box && pending.contains(&(id, Modality::Wp));
            if !is_goal && !is_covered && annotations.procedures.contains_key(&id) {
                pending.extend(self.read(
                    context,
                    &Subject::Procedure(id, modality),
                    Term::TRUE,
                    Some(id),
                )?);
            }
        }
        Some(())
    }

    fn read(
        &mut self,
        context: Context,
        subject: &Subject,
        given: Term,
        owner: Option<ProcId>,
    ) -> Option<IndexSet<(ProcId, Modality)>> {
        let conditions = context.conditions(subject).ok()?;
        for obligation in conditions.obligations.iter().filter(|obligation| obligation.due != Term::TRUE) {
            self.add(obligation, given, owner);
        }
        self.clauses.subjects.push(subject.clone());

        Some(conditions.relies_on)
    }

    fn add(&mut self, obligation: &Obligation, given: Term, owner: Option<ProcId>) {
        let (mut premises, mut due) = (vec![given, obligation.facts], obligation.due);
        while let Some((Op::Implies, &[premise, conclusion])) = self.terms.as_op(due) {
            premises.push(premise);
            due = conclusion;
        }
        let body = self.terms.and(premises);
        let used = |term| Some((term, self.application(term, &self.places)?));
        let (uses, check) = (self.terms.subterms([body]).filter_map(used).collect(), obligation.check);
        if let Some(head) = self.application(due, &self.places) {
            self.clauses.rules.push(Clause { owner, check, body, uses, head });
        } else if let Some(head) = self.descent(due).filter(|_| check.kind == CheckKind::Termination) {
            self.clauses.descents.push(Clause { owner, check, body, uses, head });
        } else {
            self.clauses.goals.push(Clause { owner, check, body, uses, head: due });
        }
    }

    fn application<T: Copy>(&self, term: Term, unknowns: &FxHashMap<Fun, T>) -> Option<Use<T>> {
        let Kind::Fun(fun) = self.terms.kind(term) else { return None };
        Some(Use { of: *unknowns.get(fun)?, arguments: self.terms.args(term).to_vec() })
    }

    fn descent(&self, due: Term) -> Option<Descent> {
        self.terms.subterms([due]).find_map(|part| match self.terms.as_op(part)? {
            (Op::Lt, &[to, from]) => Some(Descent {
                from: self.application(from, &self.cycles)?,
                to: self.application(to, &self.cycles)?,
            }),
            _ => None,
        })
    }
}
