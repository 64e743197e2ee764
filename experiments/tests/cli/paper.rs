//! Swept options, named models and the table for a paper. `scripts/check_whole_paper.py` has the
//! measures, which need Python or R.

use crate::support::*;

const PAPER: &str = r#"seed = 3
trials = 6
estimators = ["sample-mean", "mine"]

[methods.mine]
command = ["./mean"]
sweep = { scale = [0, 0.5, 1] }

[sweep]
n = [40]
blocks = [2]
samples = [2]
align = ["names"]

[models]
dense = { within = 0.6, between = 0.2, shuffle = "shared" }
sparse = { within = 0.4, between = 0.1, shuffle = "shared" }

[figure]
x = "scale"
style = "means"

[table]
"#;

const ROWS: &str = "out/trials.parquet";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy_example("plain_mean", "mean");
    let program = format!("./mean{}", std::env::consts::EXE_SUFFIX);
    desk.write("paper.toml", PAPER.replace("./mean", &program));
    desk
}

/// At the scale 0 the error is the mean square of P, and at 1 it is that of the plain mean.
#[test]
fn each_value_of_an_option_reaches_the_method_on_the_same_graphs() {
    let desk = desk();
    desk.run("paper.toml --out out");
    assert_eq!(desk.reals(ROWS, "scale")[..4], [None, Some(0.0), Some(0.5), Some(1.0)]);
    for trial in desk.reals(ROWS, "relative_mse").chunks(4) {
        assert!((trial[1].unwrap() - 1.0).abs() < 1e-12, "{trial:?}");
        assert!((trial[3].unwrap() - trial[0].unwrap()).abs() < 1e-12, "{trial:?}");
    }
    assert_says(&desk.text("out/report.html"), &["Level lines", "two Monte Carlo standard errors"]);
    assert_says(&desk.run("replay out --where scale=0.5 --where model=dense"), &["matches"]);
    desk.run("verify out");
}

#[test]
fn a_new_value_or_model_keeps_the_stored_rows() {
    let desk = desk();
    desk.run("paper.toml --out whole");
    let one_model = "paper.toml --out out --set sweep.model=['sparse']";
    desk.run(&format!("{one_model} --set methods.mine.sweep.scale=[0.0,1.0]"));
    desk.run(one_model);
    assert_says(&desk.run("paper.toml --out out"), &["6 trials to compute, 6 already"]);
    desk.assert_same_trials("whole", "out");

    let edited = desk.run("paper.toml --out out --set models.dense.within=0.7");
    assert_says(&edited, &["models.dense", "6 trials to compute, 6 already"]);
    let [before, after] = ["whole/trials.parquet", ROWS].map(|name| desk.reals(name, "mse"));
    assert!(before[..24].iter().zip(&after).all(|(before, after)| before != after));
    assert_eq!(before[24..], after[24..]);
}

#[test]
fn a_named_model_draws_the_graphs_of_an_unnamed_one() {
    let desk = desk();
    let paper = desk.text("paper.toml");
    let (head, rest) = paper.split_once("[models]").unwrap();
    let model = "[model]\nwithin = 0.6\nbetween = 0.2\nshuffle = \"shared\"\n";
    desk.write("one.toml", format!("{head}{model}{}", &rest[rest.find("[figure]").unwrap()..]));
    desk.run("one.toml --out one");
    desk.run("paper.toml --out out");
    assert_eq!(desk.reals("one/trials.parquet", "mse"), desk.reals(ROWS, "mse")[..24]);
}

#[test]
fn the_table_has_the_means_of_the_rows_and_sets_labels_as_text() {
    let desk = desk();
    desk.run("paper.toml --out out --set figure.labels.dense=50%_&");
    let table = desk.text("out/table.tex");
    assert_says(&table, &["\\toprule", "\\multicolumn{3}{c}{mine}", "scale = 0.5"]);
    let row = table.lines().find(|line| line.starts_with("50\\%\\_\\&")).expect(&table);
    let entry = row.split(" & ").nth(1).unwrap().replace(['(', ')', '$', '\\'], "");
    let shown: Vec<f64> = entry.split(' ').map(|number| number.parse().unwrap()).collect();

    let errors: Vec<f64> =
        desk.reals(ROWS, "mse").into_iter().step_by(4).take(6).flatten().collect();
    let mean = errors.iter().sum::<f64>() / 6.0;
    let variance = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / 5.0;
    let standard_error = (variance / 6.0).sqrt();
    // Both are rounded to the second digit of the standard error.
    for (shown, exact) in shown.iter().zip([mean, standard_error]) {
        assert!((shown - exact).abs() <= 0.05 * standard_error, "{row}");
    }
}

#[test]
fn only_a_method_and_its_copy_cannot_be_told_apart() {
    let desk = desk();
    desk.run("paper.toml --out out --set trials=30");
    let report = desk.text("out/report.html");
    let ties = report.split_once("cannot be told apart from</th>").unwrap().1;
    let ties = ties.split_once("</table>").unwrap().0;
    assert_eq!(ties.matches("sample-mean").count(), 2, "{ties}");
    assert_eq!(ties.matches("mine").count(), 2, "{ties}");
    assert_eq!(ties.matches("scale = 1").count(), 2, "{ties}");
}

#[test]
fn keys_that_are_misspelt_or_idle_are_refused_before_any_trial() {
    let desk = desk();
    for (set, phrase) in [
        ("methods.mine.swep={a=[1]}", "Did you mean `sweep`"),
        ("methods.mine.sweep={}", "it is empty"),
        ("methods.mine.sweep.scale=[1,1.0]", "twice"),
        ("methods.mine.options.scale=1", "`options` has it too"),
        ("methods.mine.sweep.N=[1]", "a column `n` already"),
        ("methods.idle={command=['a'],sweep={b=[1]}}", "it does nothing"),
        ("metrics.mse.script=a.py", "a column `mse` already"),
        ("metrics.own.scrpt=a.py", "Did you mean `script`"),
        ("models.dense.withn=0.5", "Did you mean `within`"),
        ("model.attachment=2", "in place of `model`"),
        ("sweep.model=['dens']", "Did you mean `dense`"),
        ("methods.mine.sweep.median_ratio=[1]", "such names for its statistics"),
        ("figure={x='estimator',panels='scale'}", "it does nothing"),
        ("figure.x=scal", "Did you mean `scale`"),
        ("figure.labels.spars=A", "Did you mean `sparse`"),
        ("table.metric=mes", "Did you mean `mse`"),
        ("table.metrc=mse", "Did you mean `metric`"),
    ] {
        desk.refuses(&format!("paper.toml --out never --set {set}"), &[phrase]);
    }
    assert!(!desk.path("never").exists());
}
