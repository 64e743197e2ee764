//! A method that speaks the protocol of `docs/protocol.md` itself: the mean graph, times `scale`.
//!
//! ```toml
//! [methods.mine]
//! command = ["target/debug/examples/plain_mean"]
//! options = { scale = 1.0 }
//! ```

use anyhow::{Context, Result};
use serde_json::{Value, json};

fn take<const N: usize>(bytes: &mut &[u8], count: usize) -> Vec<[u8; N]> {
    let (taken, rest) = bytes.split_at(N * count);
    *bytes = rest;
    taken.as_chunks().0.to_vec()
}

fn counts(bytes: &mut &[u8], count: usize) -> Vec<usize> {
    take(bytes, count).into_iter().map(|number| u32::from_le_bytes(number) as usize).collect()
}

fn estimate(request: &Value) -> Result<Value> {
    let path = |key: &str| request[key].as_str().context("a path is missing");
    let scale = request["options"]["scale"].as_f64().context("`scale` must be a number")?;
    let samples = request["samples"].as_u64().context("`samples` is missing")?;
    let input = std::fs::read(path("input")?)?;
    let (bytes, mut mean, mut n) = (&mut &input[..], Vec::new(), 0);
    for _ in 0..samples {
        let head = counts(bytes, 4);
        n = head[1];
        let (starts, columns) = (counts(bytes, n + 1), counts(bytes, head[3]));
        let values = take(bytes, if head[0] == 1 { head[3] } else { 0 });
        mean.resize(n * n, 0.0);
        for (i, k) in (0..n).flat_map(|i| (starts[i]..starts[i + 1]).map(move |k| (i, k))) {
            let weight = values.get(k).map_or(1.0, |&value| f64::from_le_bytes(value));
            mean[i * n + columns[k]] += scale * weight / samples as f64;
        }
    }
    let mut output = [0, n as u32, n as u32, 0].map(u32::to_le_bytes).concat();
    output.extend(mean.into_iter().flat_map(f64::to_le_bytes));
    std::fs::write(path("output")?, output)?;
    Ok(json!({ "matrix": 1 }))
}

fn main() -> Result<()> {
    for line in std::io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        let answer = if request["call"] == "estimate" { estimate(&request) } else { Ok(json!({})) };
        let mut reply = answer.unwrap_or_else(|error| json!({ "error": error.to_string() }));
        reply["id"] = request["id"].clone();
        println!("@barycentre {reply}");
    }
    Ok(())
}
