//! The operators of the standard theories and of common solver extensions, with their signatures.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A place in a signature. `Any` to `Bag` share one sort within an application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Bool,
    Int,
    Real,
    Str,
    Re,
    Mode,
    Any,
    Number,
    Bits,
    Float,
    /// A string or a `Seq`.
    Seq,
    /// A `Set` or a `Bag`; Z3 writes sets as arrays.
    Set,
    /// An element of the `Seq` or `Set` beside it.
    Element,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    Fixed(&'static [Slot], Slot),
    /// Two or more arguments.
    Many(Slot, Slot),
    /// The result depends on indices or widths; see `signature`.
    Special,
}

use Rule::{Fixed, Many, Special};
use Slot::{Any, Bits, Bool, Element, Float, Int, Mode, Number, Re, Real, Seq, Set, Str};

/// A name, its number of indices and its rule.
type Entry = (&'static str, usize, Rule);

macro_rules! operators {
    ($($op:ident $name:literal $indices:literal $rule:expr;)*) => {
        /// A theory operator. Those that some part of the program reasons about have a variant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op {
            $($op,)*
            Library(u8),
        }

        const VARIANTS: &[Op] = &[$(Op::$op),*];

        impl Op {
            fn entry(self) -> Entry {
                match self {
                    $(Op::$op => ($name, $indices, $rule),)*
                    Op::Library(position) => LIBRARY[usize::from(position)],
                }
            }
        }
    };
}

const BITS_1: Rule = Fixed(&[Bits], Bits);
const BITS_2: Rule = Fixed(&[Bits, Bits], Bits);
const BITS_TEST: Rule = Fixed(&[Bits, Bits], Bool);

operators! {
    Not "not" 0 Fixed(&[Bool], Bool);
    And "and" 0 Many(Bool, Bool);
    Or "or" 0 Many(Bool, Bool);
    Xor "xor" 0 Many(Bool, Bool);
    Implies "=>" 0 Many(Bool, Bool);
    Eq "=" 0 Many(Any, Bool);
    Distinct "distinct" 0 Many(Any, Bool);
    Ite "ite" 0 Fixed(&[Bool, Any, Any], Any);
    Add "+" 0 Many(Number, Number);
    Neg "-" 0 Fixed(&[Number], Number);
    Sub "-" 0 Many(Number, Number);
    Mul "*" 0 Many(Number, Number);
    Div "div" 0 Many(Int, Int);
    Mod "mod" 0 Fixed(&[Int, Int], Int);
    Abs "abs" 0 Fixed(&[Number], Number);
    Divide "/" 0 Many(Real, Real);
    Le "<=" 0 Many(Number, Bool);
    Lt "<" 0 Many(Number, Bool);
    Ge ">=" 0 Many(Number, Bool);
    Gt ">" 0 Many(Number, Bool);
    ToReal "to_real" 0 Fixed(&[Int], Real);
    ToInt "to_int" 0 Fixed(&[Real], Int);
    IsInt "is_int" 0 Fixed(&[Real], Bool);
    Select "select" 0 Special;
    Store "store" 0 Special;
    ConstArray "const" 0 Special;
    Concat "concat" 0 Special;
    Extract "extract" 2 Special;
    Repeat "repeat" 1 Special;
    ZeroExtend "zero_extend" 1 Special;
    SignExtend "sign_extend" 1 Special;
    RotateLeft "rotate_left" 1 BITS_1;
    RotateRight "rotate_right" 1 BITS_1;
    BvNot "bvnot" 0 BITS_1;
    BvNeg "bvneg" 0 BITS_1;
    BvAnd "bvand" 0 Many(Bits, Bits);
    BvOr "bvor" 0 Many(Bits, Bits);
    BvXor "bvxor" 0 Many(Bits, Bits);
    BvAdd "bvadd" 0 Many(Bits, Bits);
    BvMul "bvmul" 0 Many(Bits, Bits);
    BvSub "bvsub" 0 Many(Bits, Bits);
    BvNand "bvnand" 0 BITS_2;
    BvNor "bvnor" 0 BITS_2;
    BvXnor "bvxnor" 0 BITS_2;
    BvUdiv "bvudiv" 0 BITS_2;
    BvUrem "bvurem" 0 BITS_2;
    BvSdiv "bvsdiv" 0 BITS_2;
    BvSrem "bvsrem" 0 BITS_2;
    BvSmod "bvsmod" 0 BITS_2;
    BvShl "bvshl" 0 BITS_2;
    BvLshr "bvlshr" 0 BITS_2;
    BvAshr "bvashr" 0 BITS_2;
    BvComp "bvcomp" 0 Special;
    BvUlt "bvult" 0 BITS_TEST;
    BvUle "bvule" 0 BITS_TEST;
    BvUgt "bvugt" 0 BITS_TEST;
    BvUge "bvuge" 0 BITS_TEST;
    BvSlt "bvslt" 0 BITS_TEST;
    BvSle "bvsle" 0 BITS_TEST;
    BvSgt "bvsgt" 0 BITS_TEST;
    BvSge "bvsge" 0 BITS_TEST;
    BvToNat "bv2nat" 0 Fixed(&[Bits], Int);
    IntToBv "int2bv" 1 Special;
    Fp "fp" 0 Special;
    ToFp "to_fp" 2 Special;
    ToFpUnsigned "to_fp_unsigned" 2 Special;
    FpToUbv "fp.to_ubv" 1 Special;
    FpToSbv "fp.to_sbv" 1 Special;
    PlusInfinity "+oo" 2 Special;
    MinusInfinity "-oo" 2 Special;
    PlusZero "+zero" 2 Special;
    MinusZero "-zero" 2 Special;
    NotANumber "NaN" 2 Special;
    SeqUnit "seq.unit" 0 Special;
}

const MODE: Rule = Fixed(&[], Mode);
const ROUNDED: Rule = Fixed(&[Mode, Float, Float], Float);
const FLOAT_TEST: Rule = Fixed(&[Float], Bool);
const REAL_1: Rule = Fixed(&[Real], Real);

#[rustfmt::skip]
const LIBRARY: &[Entry] = &[
    ("RNE", 0, MODE), ("RNA", 0, MODE), ("RTP", 0, MODE), ("RTN", 0, MODE), ("RTZ", 0, MODE),
    ("fp.abs", 0, Fixed(&[Float], Float)), ("fp.neg", 0, Fixed(&[Float], Float)),
    ("fp.add", 0, ROUNDED), ("fp.sub", 0, ROUNDED), ("fp.mul", 0, ROUNDED), ("fp.div", 0, ROUNDED),
    ("fp.fma", 0, Fixed(&[Mode, Float, Float, Float], Float)), ("fp.sqrt", 0, Fixed(&[Mode, Float], Float)),
    ("fp.roundToIntegral", 0, Fixed(&[Mode, Float], Float)), ("fp.rem", 0, Fixed(&[Float, Float], Float)),
    ("fp.min", 0, Fixed(&[Float, Float], Float)), ("fp.max", 0, Fixed(&[Float, Float], Float)),
    ("fp.leq", 0, Many(Float, Bool)), ("fp.lt", 0, Many(Float, Bool)), ("fp.geq", 0, Many(Float, Bool)),
    ("fp.gt", 0, Many(Float, Bool)), ("fp.eq", 0, Many(Float, Bool)), ("fp.to_real", 0, Fixed(&[Float], Real)),
    ("fp.isNormal", 0, FLOAT_TEST), ("fp.isSubnormal", 0, FLOAT_TEST), ("fp.isZero", 0, FLOAT_TEST),
    ("fp.isInfinite", 0, FLOAT_TEST), ("fp.isNaN", 0, FLOAT_TEST), ("fp.isNegative", 0, FLOAT_TEST),
    ("fp.isPositive", 0, FLOAT_TEST),

    ("str.++", 0, Many(Seq, Seq)), ("str.len", 0, Fixed(&[Seq], Int)), ("str.<", 0, Many(Str, Bool)),
    ("str.<=", 0, Many(Str, Bool)), ("str.at", 0, Fixed(&[Seq, Int], Seq)),
    ("str.substr", 0, Fixed(&[Seq, Int, Int], Seq)), ("str.prefixof", 0, Fixed(&[Seq, Seq], Bool)),
    ("str.suffixof", 0, Fixed(&[Seq, Seq], Bool)), ("str.contains", 0, Fixed(&[Seq, Seq], Bool)),
    ("str.indexof", 0, Fixed(&[Seq, Seq, Int], Int)), ("str.replace", 0, Fixed(&[Seq, Seq, Seq], Seq)),
    ("str.replace_all", 0, Fixed(&[Seq, Seq, Seq], Seq)), ("str.replace_re", 0, Fixed(&[Str, Re, Str], Str)),
    ("str.replace_re_all", 0, Fixed(&[Str, Re, Str], Str)), ("str.is_digit", 0, Fixed(&[Str], Bool)),
    ("str.to_code", 0, Fixed(&[Str], Int)), ("str.from_code", 0, Fixed(&[Int], Str)),
    ("str.to_int", 0, Fixed(&[Str], Int)), ("str.from_int", 0, Fixed(&[Int], Str)),
    ("str.to_re", 0, Fixed(&[Str], Re)), ("str.in_re", 0, Fixed(&[Str, Re], Bool)),
    ("re.none", 0, Fixed(&[], Re)), ("re.all", 0, Fixed(&[], Re)), ("re.allchar", 0, Fixed(&[], Re)),
    ("re.++", 0, Many(Re, Re)), ("re.union", 0, Many(Re, Re)), ("re.inter", 0, Many(Re, Re)),
    ("re.diff", 0, Many(Re, Re)), ("re.*", 0, Fixed(&[Re], Re)), ("re.+", 0, Fixed(&[Re], Re)),
    ("re.opt", 0, Fixed(&[Re], Re)), ("re.comp", 0, Fixed(&[Re], Re)), ("re.range", 0, Fixed(&[Str, Str], Re)),
    ("re.^", 1, Fixed(&[Re], Re)), ("re.loop", 2, Fixed(&[Re], Re)),

    ("seq.++", 0, Many(Seq, Seq)), ("seq.len", 0, Fixed(&[Seq], Int)), ("seq.at", 0, Fixed(&[Seq, Int], Seq)),
    ("seq.nth", 0, Fixed(&[Seq, Int], Element)), ("seq.extract", 0, Fixed(&[Seq, Int, Int], Seq)),
    ("seq.prefixof", 0, Fixed(&[Seq, Seq], Bool)), ("seq.suffixof", 0, Fixed(&[Seq, Seq], Bool)),
    ("seq.contains", 0, Fixed(&[Seq, Seq], Bool)), ("seq.indexof", 0, Fixed(&[Seq, Seq, Int], Int)),
    ("seq.replace", 0, Fixed(&[Seq, Seq, Seq], Seq)), ("seq.rev", 0, Fixed(&[Seq], Seq)),
    ("seq.update", 0, Fixed(&[Seq, Int, Seq], Seq)),
    ("set.union", 0, Many(Set, Set)), ("set.inter", 0, Many(Set, Set)), ("set.minus", 0, Many(Set, Set)),
    ("set.member", 0, Fixed(&[Element, Set], Bool)), ("set.subset", 0, Fixed(&[Set, Set], Bool)),
    ("set.card", 0, Fixed(&[Set], Int)), ("set.complement", 0, Fixed(&[Set], Set)),
    ("bag.count", 0, Fixed(&[Element, Set], Int)), ("bag.card", 0, Fixed(&[Set], Int)),

    ("bvnego", 0, Fixed(&[Bits], Bool)), ("bvuaddo", 0, BITS_TEST), ("bvsaddo", 0, BITS_TEST),
    ("bvumulo", 0, BITS_TEST), ("bvsmulo", 0, BITS_TEST), ("bvusubo", 0, BITS_TEST), ("bvssubo", 0, BITS_TEST),
    ("bvsdivo", 0, BITS_TEST), ("sbv_to_int", 0, Fixed(&[Bits], Int)), ("rem", 0, Fixed(&[Int, Int], Int)),
    ("sin", 0, REAL_1), ("cos", 0, REAL_1), ("tan", 0, REAL_1), ("exp", 0, REAL_1), ("sqrt", 0, REAL_1),
];

/// Other spellings, old or a solver's own, and the name that is written for them.
#[rustfmt::skip]
const ALIASES: &[(&str, &str)] = &[
    ("implies", "=>"), ("iff", "="), ("if", "ite"), ("bv2int", "bv2nat"), ("ubv_to_int", "bv2nat"),
    ("int_to_bv", "int2bv"), ("str.to.int", "str.to_int"), ("int.to.str", "str.from_int"),
    ("str.in.re", "str.in_re"), ("str.to.re", "str.to_re"), ("re.nostr", "re.none"),
    ("roundNearestTiesToEven", "RNE"), ("roundNearestTiesToAway", "RNA"), ("roundTowardPositive", "RTP"),
    ("roundTowardNegative", "RTN"), ("roundTowardZero", "RTZ"),
];

/// `Sub` comes after `Neg`, so `-` finds `Sub`.
static BY_NAME: LazyLock<FxHashMap<&str, Op>> = LazyLock::new(|| {
    let library = (0..=u8::MAX).take(LIBRARY.len()).map(Op::Library);
    let mut table: FxHashMap<_, _> =
        VARIANTS.iter().copied().chain(library).map(|op| (op.name(), op)).collect();
    for (alias, name) in ALIASES {
        table.insert(alias, table[name]);
    }
    table
});

impl Op {
    pub fn named(name: &str) -> Option<Op> {
        BY_NAME.get(name).copied()
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        BY_NAME.keys().map(|name| &**name)
    }

    pub fn name(self) -> &'static str {
        self.entry().0
    }

    pub fn index_count(self) -> usize {
        self.entry().1
    }

    /// Whether it takes any number of arguments from two on, all alike.
    pub fn takes_many(self) -> bool {
        matches!(self.rule(), Many(..))
    }

    pub(super) fn rule(self) -> Rule {
        self.entry().2
    }
}
