//! Random procedures: inlined, without a body, with a contract, and recursive alone or in pairs.

use super::annotate::is_nameable;
use super::statements::Counter;
use super::*;

/// The scopes of a procedure's precondition, body and postcondition.
struct Scopes {
    entry: Scope,
    body: Scope,
    exit: Scope,
}

impl Generator {
    /// A finite sort with few values, if possible that of a constant, so that calls find their targets.
    pub(super) fn small_sort(&mut self) -> Sort {
        let mut sorts: Vec<Sort> = self.declarations.declared().map(|v| self.declarations.sort(v)).collect();
        sorts.retain(|sort| matches!(sort, Sort::Bool | Sort::Bits | Sort::Colour));
        if sorts.is_empty() { Sort::Bool } else { self.one_of(&sorts) }
    }

    fn header(&mut self, script: &Scope, fewest_inputs: usize) -> (Procedure, Scopes) {
        let mut entry = script.clone();
        self.declarations.constants.iter().for_each(|&constant| entry.freeze(constant));
        let sorts = self.sorts(fewest_inputs..=2);
        let inputs = self.bind(&mut entry, &sorts, &[]);
        let (mut exit, sort) = (entry.clone(), self.small_sort());
        let count = usize::from(self.chance(70));
        let mut outputs = self.bind(&mut exit, &[sort][..count], &inputs);
        let (mut body, sort) = (exit.clone(), self.one_of(&[Sort::Bool, sort]));
        let count = usize::from(self.chance(25));
        let locals = self.bind(&mut body, &[sort][..count], &[&inputs[..], &outputs].concat());
        // The contract leaves alone the names that outputs and locals hide.
        entry.bindings.retain(|binding| body.sees(binding.variable));
        exit.bindings.retain(|binding| body.sees(binding.variable));
        exit.bindings.iter_mut().for_each(|binding| binding.has_past = !outputs.contains(&binding.variable));
        outputs.extend(inputs.first().filter(|_| self.chance(25)));
        let contract = Contract { preconditions: vec![self.in_range(&inputs)], ..Contract::default() };
        let scopes = Scopes { entry: entry.saving(), body: body.saving(), exit: exit.saving() };
        (Procedure { inputs, outputs, locals, contract, ..Procedure::default() }, scopes)
    }

    pub(super) fn define_procedures(&mut self, script: &Scope) {
        let has_group = self.declarations.procedures.iter().any(|procedure| procedure.is_recursive);
        let is_recursive = script.allows_rules && !has_group && self.chance(35);
        let allows_rules = is_recursive || (script.allows_rules && self.chance(50));
        let (first, count) = (self.callees.len(), if is_recursive && self.chance(35) { 2 } else { 1 });
        let group: Vec<usize> = (first..first + count).collect();
        let script = Scope { allows_rules, ..script.clone() };
        let mut members: Vec<_> = group.iter().map(|_| self.header(&script, is_recursive.into())).collect();
        self.callees.extend(members.iter().map(|(procedure, _)| Callee {
            inputs: procedure.inputs.clone(),
            outputs: procedure.outputs.clone(),
            has_rules_inside: allows_rules,
            ..Callee::default()
        }));
        self.reached_recursion = is_recursive;
        for (procedure, scopes) in &mut members {
            procedure.is_recursive = is_recursive;
            if self.chance(25) {
                procedure.contract.preconditions.push(self.likely(&self.unproved(&scopes.entry)));
            }
            if is_recursive {
                scopes.body.group = group.clone();
                self.recursive_body(procedure, &scopes.body);
            } else if self.chance(15) {
                self.specify(procedure, &scopes.exit);
            } else {
                procedure.body = Some(self.program(&scopes.body, 2));
            }
        }
        let (procedures, scopes): (Vec<_>, Vec<_>) = members.into_iter().unzip();
        self.declarations.procedures.extend(procedures);
        self.declarations.items.push(Item::Procedures(group.clone()));
        self.callees[first..].iter_mut().for_each(|callee| callee.reaches_recursion = self.reached_recursion);
        if self.declarations.procedures[first].body.is_some() {
            self.add_contracts(&group, &scopes);
        }
    }

    /// Makes it a procedure without a body, which leaves the globals alone.
    fn specify(&mut self, procedure: &mut Procedure, exit: &Scope) {
        let mut exit = exit.clone();
        exit.bindings.retain(|binding| !self.declarations.globals.contains(&binding.variable));
        procedure.locals.clear();
        procedure.contract.postconditions = vec![self.in_range(&procedure.outputs), self.test(&exit, 1)];
    }

    /// Mostly a guarded call that counts its first input down.
    fn recursive_body(&mut self, procedure: &mut Procedure, scope: &Scope) {
        let (callee, mut scope) = (self.one_of(&scope.group), scope.clone());
        if self.chance(75) {
            scope.group.clear();
        }
        let counter = self.counter(procedure.inputs[0]).filter(|_| self.chance(85));
        let mut call = self.call_of(callee, &scope).unwrap_or(Statement::Block(Vec::new()));
        let guard = match (counter, &mut call) {
            (Some(Counter { variable, guard, next, measure }), Statement::Call(_, arguments, _)) => {
                if self.declarations.sort(variable) == self.declarations.sort(self.callees[callee].inputs[0])
                {
                    arguments[0] = next;
                }
                scope.freeze(variable);
                procedure.contract.measures.push(measure);
                guard
            }
            _ => self.test(&scope, 0),
        };
        let (step, base) = (self.surround(call, &scope, 0), self.statement(&scope, 1));
        procedure.body = Some(Statement::If(guard, step.into(), Some(base.into())));
    }

    fn add_contracts(&mut self, group: &[usize], scopes: &[Scopes]) {
        let is_recursive = self.declarations.procedures[group[0]].is_recursive;
        let is_inlined = !is_recursive && self.chance(50);
        if is_inlined && self.family != Family::Strongest {
            return;
        }
        // The members of a group need measures of one shape.
        let shape = self.one_of(&[1, 2, 3]);
        let members = || group.iter().copied().zip(scopes);
        let computed: Vec<_> = members().map(|(index, scopes)| self.contract(index, scopes, shape)).collect();
        for ((index, scopes), contract) in members().zip(computed) {
            self.is_spoilt |= contract.is_none();
            let mut contract = contract.unwrap_or_default();
            let written = std::mem::take(&mut self.declarations.procedures[index].contract);
            if self.family != Family::Strongest {
                self.loosen(&mut contract, written.measures, scopes, group.len() == 1);
            }
            contract.preconditions.splice(0..0, written.preconditions);
            contract.postconditions.retain(|_| !is_inlined);
            contract.measures.retain(|_| is_recursive);
            self.declarations.procedures[index].contract = contract;
            self.callees[index].is_called_by_contract = !is_inlined;
        }
    }

    fn loosen(
        &mut self,
        contract: &mut Contract,
        counted: Vec<(Sort, Term)>,
        scopes: &Scopes,
        is_alone: bool,
    ) {
        // The procedure is not defined yet where its contract stands, so the contract calls nothing.
        let callees = std::mem::take(&mut self.callees);
        let measures = contract.measures.clone();
        match self.rng.u32(..100) {
            0..10 => *contract = self.random_contract(&scopes.entry, &scopes.exit),
            10..40 => self.damage_contract(contract, &scopes.entry),
            40..50 => contract.preconditions.clear(),
            _ => {}
        }
        if self.chance(35) {
            contract.measures = if is_alone && self.chance(50) { counted } else { Vec::new() };
        }
        if !is_alone {
            contract.measures = measures;
        }
        self.callees = callees;
    }

    /// The inputs from which the procedure is safe, where it ends from each, and how deep it recurs.
    fn contract(&self, index: usize, scopes: &Scopes, shape: u32) -> Option<Contract> {
        let table = self.inputs(&scopes.entry).tabulate(|oracle, place| oracle.enter(index, &place.now))?;
        let written = [&self.declarations.procedures[index].outputs[..], &self.declarations.globals].concat();
        let sees_all = is_nameable(&table, &scopes.entry) && written.iter().all(|&v| scopes.exit.sees(v));
        sees_all.then(|| Contract {
            preconditions: vec![table.term(Sort::Bool, 0, &|outcome| Term::truth(outcome.is_safe(Mode::Wp)))],
            postconditions: vec![table.term(Sort::Bool, 1, &|outcome| self.is_end(&written, outcome))],
            measures: Self::measures(shape, Value::MAX, |sort, number| {
                table.term(sort, 0, &|o| number(o.depth))
            }),
        })
    }
}
