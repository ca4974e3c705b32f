//! Results as JUnit XML, which CI services display.

use super::case::Case;

pub(crate) fn xml(suite: &str, cases: &[Case]) -> String {
    let suite = escape(suite);
    let failures = cases.iter().filter(|case| !case.passed()).count();
    let counts = format!(
        r#"tests="{}" failures="{failures}" errors="0""#,
        cases.len()
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{suite}\" {counts}>\n"
    );
    for case in cases {
        let message = escape(&case.message());
        let body = if case.passed() {
            format!("<system-out>{message}</system-out>")
        } else {
            format!(r#"<failure message="{message}"/>"#)
        };
        xml += &format!(
            "    <testcase classname=\"{suite}\" name=\"{}\">{body}</testcase>\n",
            escape(&case.name)
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// XML cannot hold control characters at all.
fn escape(text: &str) -> String {
    let spell = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(c)),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(spell).collect()
}
