//! Formulas typed as text. `exmex` parses and evaluates them, and `num-dual` differentiates them
//! exactly, through `abs`, `min` and `max` too.

use std::f64::consts::{E, PI, TAU};
use std::str::FromStr;

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};
use num_dual::{Dual64, DualNum};

use crate::base::choice::unknown;
use crate::base::limits;

const FUNCTIONS: [&str; 21] = [
    "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "ln", "log",
    "log2", "log10", "sqrt", "cbrt", "abs", "min", "max", "pow", "atan2",
];
const BINARY: [&str; 4] = ["min", "max", "pow", "atan2"];
const CONSTANTS: [(&str, f64); 4] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E)];

/// A function of up to three variables.
pub(super) struct Formula {
    expression: FlatEx<Number, Operators>,
    /// For each variable that it uses, in the parser's order, its place among the arguments.
    slots: Vec<usize>,
}

impl Formula {
    pub(super) fn parse(text: &str, variables: &[&str]) -> Result<Self, String> {
        if text.len() > limits::FORMULA_LENGTH {
            return Err(format!(
                "a formula of {} characters is past the limit of {}",
                text.len(),
                limits::FORMULA_LENGTH
            ));
        }
        let spelled = match text.split_once('=') {
            Some((left, right)) => format!(
                "({})-({})",
                spell_out(left, variables)?,
                spell_out(right, variables)?
            ),
            None => spell_out(text, variables)?,
        };
        let expression = FlatEx::<Number, Operators>::parse(&spelled)
            .map_err(|_| format!("`{text}` is not a complete formula"))?;
        let slots = expression
            .var_names()
            .iter()
            .filter_map(|name| variables.iter().position(|variable| variable == name))
            .collect();
        Ok(Self { expression, slots })
    }

    /// NaN where it is undefined.
    pub(super) fn value(&self, at: &[f64]) -> f64 {
        self.evaluate(at, usize::MAX).re
    }

    /// The partial derivative along the variable numbered `axis`.
    pub(super) fn derivative(&self, at: &[f64], axis: usize) -> f64 {
        self.evaluate(at, axis).eps
    }

    fn evaluate(&self, at: &[f64], axis: usize) -> Dual64 {
        let mut arguments = [Number::default(); 3];
        for (argument, &slot) in arguments.iter_mut().zip(&self.slots) {
            *argument = Number(Dual64::new(at[slot], f64::from(slot == axis)));
        }
        self.expression
            .eval(&arguments[..self.slots.len()])
            .map_or(Dual64::from(f64::NAN), |number| number.0)
    }
}

/// An open bracket, or the outside of all.
#[derive(Default)]
struct Bracket {
    /// The function of two values that it belongs to.
    function: Option<&'static str>,
    has_comma: bool,
    /// Its last operator was `^`.
    follows_power: bool,
}

/// Rewrites the way people write mathematics into the way the parser reads it: `2xy` is a product,
/// `x²` and `x**2` are powers, and `-x^2` is the negative of a square.
fn spell_out(text: &str, variables: &[&str]) -> Result<String, String> {
    let text = text
        .to_lowercase()
        .replace("**", "^")
        .replace('²', "^2")
        .replace('³', "^3")
        .replace('⁴', "^4");
    let text = text.replace(['·', '×'], "*").replace('−', "-");
    let mut out = String::new();
    let mut rest = text.trim();
    let mut brackets = vec![Bracket::default()];
    let mut follows_value = false;
    let mut function = None;
    while let Some(first) = rest.chars().next() {
        let (token, length) = match first {
            '0'..='9' | '.' => number(rest)?,
            '(' | ')' | ',' | '+' | '-' | '*' | '/' | '^' => (first.to_string(), 1),
            _ => name(rest, variables)?,
        };
        rest = rest[length..].trim_start();
        let is_operator = ",+-*/^".contains(first);
        let is_product = follows_value && !is_operator && first != ')';
        if !follows_value && (first == ')' || is_operator && !"+-".contains(first)) {
            return Err(format!("a value is missing before `{first}`"));
        }
        let before = out.chars().last();
        out.push_str(if is_product { "*" } else { "" });
        let depth = brackets.len();
        let bracket = &mut brackets[depth - 1];
        if (follows_value && is_operator || is_product)
            && std::mem::replace(&mut bracket.follows_power, first == '^')
            && first == '^'
        {
            return Err("a power of a power needs brackets".into());
        }
        match (first, follows_value, bracket.function) {
            ('(', ..) if depth > limits::FORMULA_DEPTH => {
                return Err(format!(
                    "brackets are nested past the limit of {}",
                    limits::FORMULA_DEPTH
                ));
            }
            ('(', ..) => {
                out.push_str("((");
                brackets.push(Bracket {
                    function: function.take(),
                    ..Bracket::default()
                });
            }
            (')', ..) if depth == 1 => return Err("a `)` closes nothing".into()),
            (')', _, Some(name)) if !bracket.has_comma => {
                return Err(format!("`{name}` needs two values"));
            }
            (')', ..) => {
                out.push_str("))");
                brackets.pop();
            }
            // The parser loses track of commas inside each other, but takes `(a)max(b)`.
            (',', _, Some(name)) => {
                out.push_str(&format!(") {name} ("));
                bracket.has_comma = true;
            }
            (',', _, None) => {
                return Err(
                    "a comma stands outside min, max, pow and atan2; the decimal mark is a point"
                        .into(),
                );
            }
            ('+', false, _) => {}
            // It binds a sign tighter than a power, so a minus becomes a factor of −1.
            ('-', false, _) if before == Some('/') => out.push_str("(0-1)/"),
            ('-', false, _) if before != Some('^') => out.push_str("(0-1)*"),
            _ => match BINARY.into_iter().find(|name| *name == token) {
                None => out.push_str(&token),
                binary => function = binary,
            },
        }
        follows_value = !is_operator && first != '(' && !FUNCTIONS.contains(&token.as_str());
    }
    match (follows_value, brackets.len()) {
        (true, 1) => Ok(out),
        (true, _) => Err("a `(` is never closed".into()),
        (false, _) => Err("a value is missing at the end".into()),
    }
}

/// The number at the start of `text` in plain digits, and its length there.
fn number(text: &str) -> Result<(String, usize), String> {
    let digits = |from: usize| {
        from + text[from..]
            .bytes()
            .take_while(|byte| byte.is_ascii_digit() || *byte == b'.')
            .count()
    };
    let mantissa = digits(0);
    let exponent = ["e-", "e+", "e"]
        .iter()
        .find(|mark| text[mantissa..].starts_with(**mark))
        .map(|mark| mantissa + mark.len());
    let length = exponent
        .filter(|&start| digits(start) > start)
        .map_or(mantissa, digits);
    let value = text[..length]
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite());
    Ok((
        value
            .ok_or_else(|| format!("`{}` is not a number", &text[..length]))?
            .to_string(),
        length,
    ))
}

/// The longest function, constant or variable at the start of `text`, and its length there.
fn name(text: &str, variables: &[&str]) -> Result<(String, usize), String> {
    let known = FUNCTIONS
        .into_iter()
        .chain(CONSTANTS.map(|constant| constant.0))
        .chain(variables.iter().copied());
    let Some(found) = known
        .clone()
        .filter(|name| text.starts_with(name))
        .max_by_key(|name| name.len())
    else {
        let word: String = text
            .chars()
            .take(1)
            .chain(text.chars().skip(1).take_while(|c| c.is_alphanumeric()))
            .collect();
        return Err(unknown("name", &word, &known.collect::<Vec<_>>()));
    };
    if FUNCTIONS.contains(&found) && !text[found.len()..].trim_start().starts_with('(') {
        return Err(format!("`{found}` needs brackets round its argument"));
    }
    let constant = CONSTANTS.iter().find(|constant| constant.0 == found);
    Ok((
        constant.map_or(found.to_owned(), |constant| constant.1.to_string()),
        found.len(),
    ))
}

#[derive(Clone, Copy, Debug)]
struct Number(Dual64);

impl Default for Number {
    fn default() -> Self {
        Self(0.0.into())
    }
}

impl FromStr for Number {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(text.parse::<f64>()?.into()))
    }
}

/// A whole exponent is defined for a negative base too.
fn power(base: Number, exponent: Number) -> Number {
    Number(match exponent.0 {
        Dual64 { re, eps: 0.0, .. } if re.fract() == 0.0 && re.abs() < 1e3 => {
            base.0.powi(re as i32)
        }
        Dual64 { re, eps: 0.0, .. } if base.0.re == 0.0 && re > 0.0 => Dual64::from(0.0),
        Dual64 { re, eps: 0.0, .. } => base.0.powf(re),
        varying => base.0.powd(varying),
    })
}

#[derive(Clone, Debug, PartialEq)]
struct Operators;

impl MakeOperators<Number> for Operators {
    fn make<'a>() -> Vec<Operator<'a, Number>> {
        let binary = |apply: fn(Number, Number) -> Number, prio: i64| BinOp {
            apply,
            prio,
            is_commutative: false,
        };
        macro_rules! unary {
            ($($name:ident)+) => { [$(Operator::make_unary(stringify!($name), |a: Number| Number(a.0.$name()))),+] };
        }
        let mut operators = vec![
            Operator::make_bin("^", binary(power, 4)),
            Operator::make_bin("*", binary(|a, b| Number(a.0 * b.0), 2)),
            Operator::make_bin("/", binary(|a, b| Number(a.0 / b.0), 2)),
            Operator::make_bin("+", binary(|a, b| Number(a.0 + b.0), 1)),
            Operator::make_bin_unary("-", binary(|a, b| Number(a.0 - b.0), 1), |a| Number(-a.0)),
            Operator::make_bin("pow", binary(power, 0)),
            Operator::make_bin("atan2", binary(|a, b| Number(a.0.atan2(b.0)), 0)),
            Operator::make_bin(
                "min",
                binary(|a, b| if a.0.re <= b.0.re { a } else { b }, 0),
            ),
            Operator::make_bin(
                "max",
                binary(|a, b| if a.0.re >= b.0.re { a } else { b }, 0),
            ),
            Operator::make_unary("abs", |a| Number(if a.0.re < 0.0 { -a.0 } else { a.0 })),
            Operator::make_unary("log", |a| Number(a.0.ln())),
        ];
        operators
            .extend(unary!(sin cos tan asin acos atan sinh cosh tanh exp ln log2 log10 sqrt cbrt));
        operators
    }
}
