//! Text and numbers as LaTeX that needs no package.

/// The Greek letters and the signs that pdfLaTeX knows only as commands of mathematics.
const MATH_SYMBOLS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ϵ epsilon ζ zeta η eta \
    θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ varphi ϕ phi \
    χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega \
    ≤ leq ≥ geq ≈ approx ≠ neq ∞ infty √ surd ‖ Vert ℓ ell";

/// Beyond ASCII and [`MATH_SYMBOLS`], what pdfLaTeX sets with its default fonts.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěŁłŃńŇňŐőŒœŘřŚśŠšŰűŹźŻżŽž\
    ×±·°²³¹–—‘’“”−";

/// The command of a character among [`MATH_SYMBOLS`], without its backslash.
fn math_symbol(character: char) -> Option<&'static str> {
    let mut words = MATH_SYMBOLS.split(' ').skip_while(|word| !word.starts_with(character));
    words.nth(1).filter(|_| !character.is_ascii())
}

/// Whether pdfLaTeX can set a character of the LaTeX that [`text`] returns. Any other needs LuaLaTeX
/// or XeLaTeX, and a font that has it.
pub fn suits_pdflatex(character: char) -> bool {
    character.is_ascii() || ACCENTED.contains(character)
}

/// Escapes the characters that LaTeX would obey or misprint, so that text stays text.
pub fn text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\\' => escaped += "\\textbackslash{}",
            '~' => escaped += "\\textasciitilde{}",
            '^' => escaped += "\\textasciicircum{}",
            '<' => escaped += "\\textless{}",
            '>' => escaped += "\\textgreater{}",
            '|' => escaped += "\\textbar{}",
            '`' => escaped += "\\textasciigrave{}",
            '"' => escaped += "\\texttt{\\char34}",
            '−' => escaped += "$-$",
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            // At the start of a line, these would be taken as part of the line break before it.
            '[' | '*' if escaped.trim().is_empty() => escaped.extend(['{', character, '}']),
            // Two hyphens would make a dash.
            '-' if escaped.ends_with('-') => escaped += "{}-",
            _ if character.is_control() => escaped.push(' '),
            _ => match math_symbol(character) {
                Some(command) => escaped += &format!("$\\{command}$"),
                None => escaped.push(character),
            },
        }
    }
    escaped
}

/// A number such as `-1.25e-3`, or one with its error such as `1.25 (0.04)e-3`, as mathematics.
pub fn number(written: &str) -> String {
    if !written.contains(|c: char| c.is_ascii_digit()) {
        return text(written);
    }
    let written = written.replace(' ', "\\ ");
    match written.split_once('e') {
        Some((digits, power)) => format!("${digits} \\times 10^{{{power}}}$"),
        None => format!("${written}$"),
    }
}

/// One line of a `tabular`, from cells that are already LaTeX.
pub fn line(cells: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(cells).join(" & ") + " \\\\\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(
            text("[a] 5% <b> η--X\n"),
            "{[}a] 5\\% \\textless{}b\\textgreater{} $\\eta$-{}-X "
        );
        assert_eq!(number("-1.25 (0.04)e-3"), "$-1.25\\ (0.04) \\times 10^{-3}$");
    }
}
