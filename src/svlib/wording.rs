//! Terms of the core as SV-LIB text that means the same at a given statement.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::svlib::{Place, Query, Script};
use crate::logic::{Definition, Fun, FunKind, Kind, Op, Sort, SortKind, Symbol, Term, Terms, Var, VarKind};
use crate::syntax::{deep, write_symbol};

/// Where a term stands.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub procedure: usize,
    /// The statements whose starts `old` reads, innermost last.
    pub saved: &'a [Option<Place>],
    /// A variable of ours that is 0 here.
    pub detour: Option<Var>,
}

/// An error says why a term cannot be put into words.
type Worded<T> = Result<T, String>;

pub struct Wording<'a> {
    script: &'a Script,
    query: &'a Query,
    /// Keeps the names of helpers apart from those of other witnesses for the script.
    number: usize,
    helper_names: IndexMap<Symbol, String>,
    helpers: Vec<String>,
    sizes: FxHashMap<Sort, Fun>,
}

/// The rewriting of one term.
#[derive(Default)]
struct Scope<'a> {
    setting: Option<Setting<'a>>,
    renamed: FxHashMap<Var, Var>,
    names: FxHashSet<String>,
    done: FxHashMap<(Term, usize), Term>,
}

pub fn symbol(name: &str) -> String {
    let mut text = String::new();
    write_symbol(&mut text, name);
    text
}

impl<'a> Wording<'a> {
    pub fn new(script: &'a Script, query: &'a Query, number: usize) -> Self {
        Wording {
            script,
            query,
            number,
            helper_names: IndexMap::new(),
            helpers: Vec::new(),
            sizes: FxHashMap::default(),
        }
    }

    /// The definitions that the terms so far need.
    pub fn helpers(&self) -> &[String] {
        &self.helpers
    }

    /// Variables of ours that the program does not read before it sets them are quantified away.
    pub fn formula(&mut self, formula: Term, setting: Setting) -> Worded<String> {
        let (terms, formula) = (&self.script.terms, self.at_head(formula, setting)?);
        let own: FxHashSet<Var> = self.script.program.procedures[setting.procedure].variables().collect();
        let is_hidden = |var: &Var| {
            terms.var_kind(*var) == VarKind::Bound && !own.contains(var) && self.snapshot(*var).is_none()
        };
        let hidden: Vec<Var> = terms.free_vars([formula]).into_iter().filter(is_hidden).collect();
        self.text(terms.exists(&hidden, formula), setting)
    }

    /// A part of a measure as an integer that falls when it does.
    pub fn integer(&mut self, term: Term, setting: Setting) -> Worded<String> {
        let (terms, term) = (&self.script.terms, self.at_head(term, setting)?);
        let sort = terms.sort(term);
        match terms.sort_kind(sort) {
            SortKind::Int => self.text(term, setting),
            SortKind::BitVec(_) => Ok(format!("(bv2nat {})", self.text(term, setting)?)),
            _ => {
                let size = *self.sizes.entry(sort).or_insert_with(|| define_size(terms, sort));
                self.text(terms.apply(Op::Abs, &[terms.call(size, &[term])]), setting)
            }
        }
    }

    /// The signature and the body of a function.
    pub fn definition(
        &mut self,
        name: &str,
        fun: Fun,
        parameters: &[Var],
        body: Term,
    ) -> Worded<(String, String)> {
        let (terms, mut scope) = (&self.script.terms, Scope::default());
        let parameter = |&var: &Var| {
            let renamed = self.rename(var, &mut scope);
            format!("({} {})", symbol(terms.name(renamed)), terms.sort_text(terms.var_sort(var)))
        };
        let parameters: Vec<String> = parameters.iter().map(parameter).collect();
        let signature = format!(
            "{} ({}) {}",
            symbol(name),
            parameters.join(" "),
            terms.sort_text(terms.function(fun).result)
        );
        Ok((signature, terms.text(self.rewrite(body, 0, &mut scope)?)))
    }

    fn at_head(&self, term: Term, setting: Setting) -> Worded<Term> {
        let terms = &self.script.terms;
        let Some(detour) = setting.detour else { return Ok(term) };
        let earlier = terms.subterms([term]).filter(|&part| matches!(terms.kind(part), Kind::Old));
        if terms.free_vars(earlier).contains(&detour) {
            return Err("an annotation depends on where its cycle was entered".to_owned());
        }
        Ok(terms.substitute(term, [(detour.term(), terms.int(0))]))
    }

    fn text(&mut self, term: Term, setting: Setting) -> Worded<String> {
        let terms = &self.script.terms;
        let own = self.script.program.procedures[setting.procedure]
            .variables()
            .map(|var| terms.name(var).to_owned());
        let mut scope = Scope { setting: Some(setting), names: own.collect(), ..Scope::default() };
        Ok(terms.text(self.rewrite(term, 0, &mut scope)?))
    }

    /// `term` under `depth` times `old`, as a term that prints right.
    fn rewrite(&mut self, term: Term, depth: usize, scope: &mut Scope) -> Worded<Term> {
        if let Some(&known) = scope.done.get(&(term, depth)) {
            return Ok(known);
        }
        let terms = &self.script.terms;
        for var in terms.as_binding(term).into_iter().flat_map(|binding| binding.0) {
            self.rename(var, scope);
        }
        let mut arguments = |this: &mut Self, depth| -> Worded<Vec<Term>> {
            terms.args(term).iter().map(|&part| deep(|| this.rewrite(part, depth, scope))).collect()
        };
        let result = match (terms.kind(term), terms.as_var(term)) {
            (_, Some(var)) => self.variable(var, depth, scope)?,
            (Kind::Old, _) => arguments(self, depth + 1)?[0],
            (Kind::ValueOf(_), _) => arguments(self, depth)?[0],
            (Kind::Abstract(_) | Kind::Rigid | Kind::Operator(_), _) => {
                return Err(format!("SV-LIB has no term for {}", terms.text(term)));
            }
            (&Kind::Fun(fun), _) => {
                let arguments = arguments(self, depth)?;
                match self.function_name(fun, scope)? {
                    Some(name) => terms.foreign(&symbol(&name), &arguments, terms.sort(term)),
                    None => terms.with_args(term, &arguments),
                }
            }
            _ => terms.with_args(term, &arguments(self, depth)?),
        };
        scope.done.insert((term, depth), result);
        Ok(result)
    }

    /// Gives a bound variable a name that hides nothing.
    fn rename(&self, var: Var, scope: &mut Scope) -> Var {
        let terms = &self.script.terms;
        *scope.renamed.entry(var).or_insert_with(|| {
            let stem = terms.name(var);
            let mut names =
                std::iter::once(stem.to_owned()).chain((1..).map(|number| format!("{stem}{number}")));
            let name =
                names.find(|name| self.script.resolve(name).is_none() && scope.names.insert(name.clone()));
            terms.var(&name.unwrap_or_default(), terms.var_sort(var), VarKind::Bound)
        })
    }

    /// The variable and the tag, if `var` stands for an `at`.
    fn snapshot(&self, var: Var) -> Option<(Var, &'a str)> {
        let mut all =
            self.script.program.snapshots.iter().flat_map(|(tag, all)| all.iter().map(move |one| (one, tag)));
        all.find(|(one, _)| one.var == var).map(|(one, tag)| (one.of, tag.as_str()))
    }

    fn variable(&mut self, var: Var, depth: usize, scope: &Scope) -> Worded<Term> {
        let (terms, program) = (&self.script.terms, &self.script.program);
        if let Some(renamed) = scope.renamed.get(&var) {
            return Ok(renamed.term());
        }
        let nameless = || format!("`{}` cannot be named where an annotation needs it", terms.name(var));
        let setting = scope.setting.ok_or_else(nameless)?;
        let procedure = &program.procedures[setting.procedure];
        let is_visible = |var: Var| match terms.var_kind(var) {
            VarKind::Constant | VarKind::State => {
                !self.is_hidden(terms.name(var), scope)
                    && self.script.resolve(terms.name(var)) == Some(Symbol::Var(var))
            }
            VarKind::Bound | VarKind::Fresh => procedure.variables().any(|own| own == var),
        };
        let at = |of: Var, tag: &str| {
            terms.foreign(
                "at",
                &[of.term(), terms.foreign(&symbol(tag), &[], Sort::UNKNOWN)],
                terms.var_sort(of),
            )
        };
        let is_fixed = terms.var_kind(var) == VarKind::Constant || procedure.inputs.contains(&var);
        match self.snapshot(var) {
            Some((of, tag)) if is_visible(of) && depth == 0 => Ok(at(of, tag)),
            _ if !is_visible(var) => self.stand_in(var, setting).ok_or_else(nameless),
            _ if depth == 0 || is_fixed => Ok(var.term()),
            _ => {
                let place = setting.saved.get(setting.saved.len().saturating_sub(depth)).copied().flatten();
                Ok(at(var, &program.name_of(place.ok_or_else(nameless)?)))
            }
        }
    }

    /// Whether a variable of the procedure has this name.
    fn is_hidden(&self, name: &str, scope: &Scope) -> bool {
        let mut own = scope
            .setting
            .iter()
            .flat_map(|setting| self.script.program.procedures[setting.procedure].variables());
        own.any(|var| self.script.terms.name(var) == name)
    }

    /// Another term for a constant, or for a global that nothing writes, whose name a variable has taken.
    fn stand_in(&mut self, var: Var, setting: Setting) -> Option<Term> {
        let (terms, program) = (&self.script.terms, &self.script.program);
        if terms.var_kind(var) == VarKind::Constant {
            let (name, is_new) = self.helper_name(Symbol::Var(var));
            if is_new {
                let sort = terms.sort_text(terms.var_sort(var));
                self.helpers.push(format!(
                    "(define-fun {} () {sort} {})",
                    symbol(&name),
                    symbol(terms.name(var))
                ));
            }
            return Some(terms.foreign(&symbol(&name), &[], terms.var_sort(var)));
        }
        let is_written =
            program.procedures.iter().flat_map(|one| &one.nodes).any(|node| node.targets().contains(&var));
        let is_called_once = setting.procedure == self.query.procedure
            && !program.called_from(program.places(setting.procedure)).contains(&setting.procedure);
        let position = self.query.arguments.iter().position(|&argument| argument == var.term());
        position
            .filter(|_| is_called_once && !is_written)
            .map(|position| program.procedures[setting.procedure].inputs[position].term())
    }

    /// The name, and whether it is new.
    fn helper_name(&mut self, helper: Symbol) -> (String, bool) {
        if let Some(name) = self.helper_names.get(&helper) {
            return (name.clone(), false);
        }
        let stem = self.script.terms.symbol_name(helper);
        let mut names =
            (self.helper_names.len() + 1..).map(|count| format!("{stem}!{}!{count}", self.number));
        let name = names.find(|name| self.script.resolve(name).is_none()).unwrap_or_default();
        self.helper_names.insert(helper, name.clone());
        (name, true)
    }

    /// The name of a helper for `fun`, unless it can go by its own.
    fn function_name(&mut self, fun: Fun, scope: &Scope) -> Worded<Option<String>> {
        let function = self.script.terms.function(fun);
        let is_known = function.datatype().is_some() || self.script.declares(fun);
        if is_known && !self.is_hidden(&function.name, scope) {
            return Ok(None);
        }
        let definition = function.definition().filter(|_| function.kind == FunKind::Defined);
        let definition = definition
            .ok_or_else(|| format!("`{}` cannot be named where an annotation needs it", function.name))?;
        if !self.helper_names.contains_key(&Symbol::Fun(fun)) {
            self.define_helpers(if definition.group.is_empty() {
                std::slice::from_ref(&fun)
            } else {
                &definition.group
            })?;
        }
        Ok(Some(self.helper_name(Symbol::Fun(fun)).0))
    }

    fn define_helpers(&mut self, group: &[Fun]) -> Worded<()> {
        let names: Vec<String> = group.iter().map(|&fun| self.helper_name(Symbol::Fun(fun)).0).collect();
        let (mut parts, mut is_recursive) = (Vec::new(), false);
        for (&fun, name) in group.iter().zip(&names) {
            let Some(definition) = self.script.terms.function(fun).definition() else { continue };
            is_recursive |= !definition.group.is_empty();
            parts.push(self.definition(name, fun, &definition.parameters, definition.body)?);
        }
        self.helpers.push(match &parts[..] {
            [(signature, body)] => {
                format!("(define-fun{} {signature} {body})", if is_recursive { "-rec" } else { "" })
            }
            _ => {
                let (signatures, bodies): (Vec<_>, Vec<_>) =
                    parts.into_iter().map(|(head, body)| (format!("({head})"), body)).unzip();
                format!("(define-funs-rec ({}) ({}))", signatures.join(" "), bodies.join(" "))
            }
        });
        Ok(())
    }
}

/// Counts the parts of a value that have its own datatype. With `abs`, it takes no induction to see that a
/// field's count is lower.
fn define_size(terms: &Terms, sort: Sort) -> Fun {
    let size = terms.declare_fun("size", vec![sort], Sort::INT, FunKind::Defined);
    let (value, mut body) = (terms.var("value", sort, VarKind::Bound), terms.int(0));
    for constructor in terms.datatype_of(sort).into_iter().flat_map(|datatype| &datatype.constructors) {
        let fields = constructor.fields.iter().map(|&field| terms.call(field, &[value.term()]));
        let counts =
            fields.filter(|&field| terms.sort(field) == sort).map(|field| terms.call(size, &[field]));
        let sum = counts
            .fold(terms.int(1), |sum, count| terms.apply(Op::Add, &[sum, terms.apply(Op::Abs, &[count])]));
        body = terms.ite(terms.call(constructor.test, &[value.term()]), sum, body);
    }
    terms.define(size, Definition { parameters: vec![value], body, group: [size].into() });
    size
}
