use crate::{Contender, Input, Times};

/// A row for each contender and a column for each input: MB/s, and the ratio to the first row.
///
/// `times[i][c]` is what contender `c` took for input `i`.
pub fn markdown_table(contenders: &[Contender], inputs: &[Input], times: &[Vec<Times>]) -> String {
    let mut table = String::from("| Contender |");
    for input in inputs {
        table += &format!(" {} ({:.2} MB) |", input.name, input.megabytes());
    }
    table += &format!("\n|---|{}\n", "--:|".repeat(inputs.len()));

    for (row, contender) in contenders.iter().enumerate() {
        table += &format!("| {} |", contender.name);
        for (input, column) in inputs.iter().zip(times) {
            let speed = input.megabytes() / column[row].median().as_secs_f64();
            let ratio = column[0].ratio_to(&column[row]);
            table += &format!(" {speed:.0} MB/s, {ratio:.2}x |");
        }
        table.push('\n');
    }
    table
}
