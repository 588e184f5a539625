//! Tells counting directives from prose.
//!
//! A comment that resembles a projection, a weight or a multiplier is never passed over in silence:
//! a count without it looks just like a right one.

use ubcount_text::{Error, Scanner, limits, quote};

use super::names;

/// What a comment is. After the first eight, the scanner stands where their documentation says.
pub(crate) enum Comment {
    /// A projection line, at the first word of its list.
    Projection(Spelling),
    /// A comment that starts with a number, at that number.
    Numbers,
    /// `c -2 NAME` or `c varname 2 NAME`, at the literal.
    Name,
    /// A comment that starts with one of CBMC's symbols, at that symbol.
    Bits,
    /// `c MUST MULTIPLY BY`, at its last word.
    Multiplier,
    /// `c p weight`, at its literal.
    Weight,
    /// `c weights`, under which miniC2D lists the weights of all literals, at the first of them.
    WeightList,
    /// `c p optshow`, at the first word of its list.
    Defined,
    /// A `c p` line that starts like a weight and is none.
    MalformedWeight,
    /// A `c p` line that asks for something else than a sum of products: its name, and what for.
    OtherQuestion(String, &'static str),
    /// Any other `c p` line, with its name.
    UnknownDirective(String),
    /// Something like a weight in no known spelling.
    WeightLookalike,
    /// Another `c MUST` line with a number.
    UnknownOrder,
    /// `c t mc`, `c t pwmc` and the like.
    Type {
        projected: bool,
        weighted: bool,
    },
    /// `c t amc-complex`.
    ComplexType,
    /// Something like a projection in no known spelling; `closed` if it is a list that ends in 0.
    Lookalike {
        closed: bool,
    },
    Prose,
}

#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    Ind,
    Show,
}

/// The letters that other tools, and slips of the hand, put before a projection.
const LOOKALIKES: &[&str] = &[
    "ind",
    "indep",
    "independent",
    "independentsupport",
    "independentset",
    "pind",
    "pproj",
    "pproject",
    "proj",
    "project",
    "projected",
    "projection",
    "pshow",
    "pv",
    "sampling",
    "samplingset",
    "show",
    "vp",
];

/// The verbs that make a `c must` line with a number an order to change the count.
const ARITHMETIC: &[&str] = &["add", "divide", "multiply", "mutiply", "scale", "subtract"];

/// No directive or lookalike has more words before its numbers.
const MOST_WORDS: usize = 3;

/// Classifies the comment whose first word, which starts with `c`, is the scanner's word.
pub(crate) fn classify(scanner: &mut Scanner) -> Result<Comment, Error> {
    let is_glued = scanner.word().len() > 1;
    if is_glued {
        scanner.strip(1);
    } else {
        scanner.advance()?;
    }
    after_marker(scanner, is_glued)
}

/// Classifies a comment from the word after its `c`, which `is_glued` to that or not.
pub(crate) fn after_marker(scanner: &mut Scanner, is_glued: bool) -> Result<Comment, Error> {
    match scanner.word() {
        b"must" | b"must:" => return order(scanner),
        _ if is_glued => {}
        [b'0'..=b'9', ..] => return Ok(Comment::Numbers),
        [b'-', b'1'..=b'9', ..] => return Ok(Comment::Name),
        b"varname" => return scanner.advance().map(|_| Comment::Name),
        word if names::is_symbol(word) => return Ok(Comment::Bits),
        _ => {}
    }
    if is_glued || scanner.word() != b"p" {
        return by_first_words(scanner, Vec::new(), is_glued);
    }
    scanner.advance()?;
    let name = scanner.word().to_vec();
    let asks_for = |what| Ok(Comment::OtherQuestion(quote(&name), what));
    match &name[..] {
        b"weight" => scanner.advance().map(|_| Comment::Weight),
        b"optshow" => scanner.advance().map(|_| Comment::Defined),
        b"w" | [b'w', b'e', b'i', b'g', b'h', b't', ..] => Ok(Comment::MalformedWeight),
        b"distribution" => asks_for("a chance under Schlandals' distributions"),
        b"complex" => asks_for("a maximum over complex sums"),
        b"transform" => asks_for("a sum over two semirings"),
        b"semiring" | b"semirings" if is_sum_of_products(scanner)? => Ok(Comment::Prose),
        b"semiring" | b"semirings" => asks_for("another semiring than the sum of products"),
        _ => Ok(match by_first_words(scanner, b"p ".to_vec(), false)? {
            Comment::Prose => Comment::UnknownDirective(quote(&name)),
            known => known,
        }),
    }
}

/// Whether aspmc's list of semirings, which follows, has only the ordinary one.
fn is_sum_of_products(scanner: &mut Scanner) -> Result<bool, Error> {
    scanner.advance()?;
    let name = scanner.word().rsplit(|&byte| byte == b'.').next();
    let is_ordinary = matches!(name, Some(b"probabilistic" | b"counting"));
    Ok(is_ordinary && (!scanner.advance()? || scanner.word() == b"0"))
}

/// `head` has the words before the scanner's, each with a blank after it.
fn by_first_words(
    scanner: &mut Scanner,
    mut head: Vec<u8>,
    is_glued: bool,
) -> Result<Comment, Error> {
    for _ in usize::from(!head.is_empty())..MOST_WORDS {
        if scanner.word().is_empty() || has_digit(scanner) {
            break;
        }
        head.extend_from_slice(scanner.word());
        head.push(b' ');
        scanner.advance()?;
        match &head[..] {
            b"ind " if !is_glued => return projection(scanner, Spelling::Ind),
            b"p show " if !is_glued => return projection(scanner, Spelling::Show),
            b"p weight " if has_digit(scanner) => return Ok(Comment::Weight),
            b"weights " if is_numeric(scanner) => return Ok(Comment::WeightList),
            b"weight " | b"p weights " | b"p w " | b"w " if is_numeric(scanner) => {
                let rest = Rest::read(scanner)?;
                let resembles = (2..=4).contains(&rest.numbers) && !rest.has_letters;
                return Ok(if resembles { Comment::WeightLookalike } else { Comment::Prose });
            }
            b"t mc " | b"t pmc " | b"t wmc " | b"t pwmc " | b"t wpmc " => {
                let (projected, weighted) = (head.contains(&b'p'), head.contains(&b'w'));
                return Ok(Comment::Type { projected, weighted });
            }
            [b't', b' ', task @ ..] if task.ends_with(b"mc-complex ") => {
                return Ok(Comment::ComplexType);
            }
            _ => {}
        }
    }
    let letters = head.iter().chain(scanner.word()).filter(|byte| byte.is_ascii_alphabetic());
    let is_cr_line = is_glued && head == b"r ";
    if !is_cr_line && !LOOKALIKES.iter().any(|name| letters.clone().copied().eq(name.bytes())) {
        return Ok(Comment::Prose);
    }
    let rest = Rest::read(scanner)?;
    Ok(match rest.numbers {
        2.. if !rest.has_letters => Comment::Lookalike { closed: rest.ends_in_zero },
        _ => Comment::Prose,
    })
}

/// Tells Arjun's multiplier, and orders like it, from prose such as `c must be run 3 times`.
fn order(scanner: &mut Scanner) -> Result<Comment, Error> {
    let is_in_capitals = !scanner.spelling().iter().any(u8::is_ascii_lowercase);
    scanner.advance()?;
    // Two releases of Arjun left out the `l`.
    let is_multiply = matches!(scanner.word(), b"multiply" | b"mutiply");
    let mut is_arithmetic = ARITHMETIC.iter().any(|verb| scanner.word() == verb.as_bytes());
    let (mut words, mut has_number, mut ends_in_number) = (0, false, false);
    while !scanner.word().is_empty() {
        if words == 1 && scanner.word() == b"by" {
            if is_multiply {
                return Ok(Comment::Multiplier);
            }
            is_arithmetic = true;
        }
        has_number |= has_digit(scanner);
        ends_in_number = is_numeric(scanner);
        words += 1;
        scanner.advance()?;
    }
    let is_order = (is_arithmetic && has_number) || (is_in_capitals && ends_in_number);
    Ok(if is_order { Comment::UnknownOrder } else { Comment::Prose })
}

/// After a projection's keywords, a word without a digit starts prose, as in `c ind is below`.
fn projection(scanner: &mut Scanner, spelling: Spelling) -> Result<Comment, Error> {
    if scanner.word().is_empty() || has_digit(scanner) {
        return Ok(Comment::Projection(spelling));
    }
    let rest = Rest::read(scanner)?;
    Ok(Comment::Lookalike { closed: rest.ends_in_zero && rest.numbers > 1 })
}

/// The shape of a line from the scanner's word on.
#[derive(Default)]
struct Rest {
    numbers: usize,
    ends_in_zero: bool,
    /// Whether a word after the first has a letter.
    has_letters: bool,
}

impl Rest {
    fn read(scanner: &mut Scanner) -> Result<Self, Error> {
        let mut rest = Self::default();
        while (1..=limits::TOKEN_BYTES).contains(&scanner.word().len()) {
            let numbers = scanner.word().split(|byte| !matches!(byte, b'0'..=b'9' | b'.'));
            for number in numbers.filter(|number| !number.is_empty()) {
                rest.numbers += 1;
                rest.ends_in_zero = number == b"0";
            }
            scanner.advance()?;
            let has_letters = scanner.word().iter().any(u8::is_ascii_alphabetic);
            rest.has_letters |= has_letters;
            rest.ends_in_zero &= !has_letters;
        }
        Ok(rest)
    }
}

pub(crate) fn has_digit(scanner: &Scanner) -> bool {
    scanner.word().iter().any(u8::is_ascii_digit)
}

fn is_numeric(scanner: &Scanner) -> bool {
    matches!(scanner.word(), [b'0'..=b'9', ..] | [b'-' | b'+' | b'.', b'0'..=b'9', ..])
}
