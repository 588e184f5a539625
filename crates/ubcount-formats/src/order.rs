//! Topological order, by a depth-first search without recursion.

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    New,
    OnPath,
    Done,
}

/// The nodes below `count`, each after its `inputs`; or else a node that lies on a cycle.
pub(crate) fn inputs_first<I: Iterator<Item = usize>>(
    count: usize,
    inputs: impl Fn(usize) -> I,
) -> Result<Vec<usize>, usize> {
    let (mut states, mut order, mut path) = (vec![State::New; count], Vec::new(), Vec::new());
    for root in 0..count {
        let mut next = Some(root);
        loop {
            match next.map(|node| (node, states[node])) {
                Some((node, State::OnPath)) => return Err(node),
                Some((node, State::New)) => {
                    states[node] = State::OnPath;
                    path.push((node, inputs(node)));
                }
                Some((_, State::Done)) => {}
                None => {
                    let (node, _) = path.pop().expect("its inputs have just ended");
                    states[node] = State::Done;
                    order.push(node);
                }
            }
            let Some((_, rest)) = path.last_mut() else { break };
            next = rest.next();
        }
    }
    Ok(order)
}
