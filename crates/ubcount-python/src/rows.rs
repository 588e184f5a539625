//! Models as Python lists. They are made while the run goes on, so that its limit on memory sees them.
//!
//! A working thread must not take the interpreter's lock, since it waits when it is refused memory. So it sends
//! batches of models to the calling thread. That makes its objects only by calls that raise `MemoryError` when
//! memory runs out, where PyO3's constructors would panic.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use pyo3::exceptions::PyMemoryError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyList;
use ubcount::{Lit, Var};
use ubcount_run::{Failure, Layout, Sink};

use crate::literals::int_list;

/// A batch makes lists of about this many words, and so many batches may wait. The calling thread takes them a
/// hundred times a second, so this is enough to keep it busy.
const BATCH_WORDS: usize = 1 << 16;
const WAITING_BATCHES: usize = 32;
/// What a list takes besides its items.
const LIST_WORDS: usize = 8;

/// The signs of some models, one model after another.
#[derive(Default)]
pub(crate) struct Batch {
    signs: Vec<bool>,
    models: usize,
}

impl Batch {
    /// Adds a model, and gives the batch away if that has filled it.
    pub(crate) fn push(&mut self, model: &[Lit]) -> Option<Self> {
        self.signs.extend(model.iter().map(|lit| lit.is_positive()));
        self.models += 1;
        (self.signs.len() + LIST_WORDS * self.models >= BATCH_WORDS).then(|| std::mem::take(self))
    }
}

/// A list of models, each a list of literals. All share one `int` for each literal.
pub(crate) struct Rows {
    pub(crate) list: Py<PyList>,
    positive: Py<PyList>,
    negative: Py<PyList>,
}

impl Rows {
    pub(crate) fn new(py: Python<'_>, vars: &[Var]) -> PyResult<Self> {
        let lits = |sign| int_list(py, vars.iter().map(|var| var.lit(sign))).map(Bound::unbind);
        Ok(Self { list: PyList::empty(py).unbind(), positive: lits(true)?, negative: lits(false)? })
    }

    pub(crate) fn append(&self, py: Python<'_>, batch: &Batch) -> PyResult<()> {
        let (positive, negative) = (self.positive.bind(py), self.negative.bind(py));
        let width = positive.len();
        for model in 0..batch.models {
            let row = negative.call_method0(intern!(py, "copy"))?.cast_into::<PyList>()?;
            for index in (0..width).filter(|index| batch.signs[model * width + index]) {
                row.set_item(index, positive.get_item(index)?)?;
            }
            self.list.bind(py).append(row)?;
        }
        Ok(())
    }
}

enum Message {
    Start(Layout),
    Models(Batch),
}

/// The working thread's end.
pub(crate) struct Outbox {
    sender: SyncSender<Message>,
    /// The models that are not yet sent.
    pub(crate) batch: Batch,
}

/// The calling thread's end.
pub(crate) struct Inbox {
    /// `None` once the interpreter has run out of memory. That ends the run at its next batch.
    receiver: Option<Receiver<Message>>,
    /// `None` until the formula is read.
    pub(crate) table: Option<(Layout, Rows)>,
}

pub(crate) fn channel() -> (Outbox, Inbox) {
    let (sender, receiver) = sync_channel(WAITING_BATCHES);
    (Outbox { sender, batch: Batch::default() }, Inbox { receiver: Some(receiver), table: None })
}

impl Outbox {
    fn send(&self, message: Option<Message>) -> Result<ControlFlow<()>, Failure> {
        let is_closed = message.is_some_and(|message| self.sender.send(message).is_err());
        Ok(if is_closed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}

impl Sink for Outbox {
    fn start(&mut self, layout: &Layout) -> Result<ControlFlow<()>, Failure> {
        self.send(Some(Message::Start(layout.clone())))
    }

    fn push(&mut self, model: &[Lit]) -> Result<ControlFlow<()>, Failure> {
        let full = self.batch.push(model);
        self.send(full.map(Message::Models))
    }
}

impl Inbox {
    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.receiver.is_none()
    }

    /// Takes the batches that wait, and then `last`.
    pub(crate) fn receive(&mut self, py: Python<'_>, last: Option<Batch>) -> PyResult<()> {
        let Some(receiver) = self.receiver.take() else { return Ok(()) };
        let waiting = receiver.try_iter().take(WAITING_BATCHES + 1);
        let outcome =
            waiting.chain(last.map(Message::Models)).try_for_each(|message| match message {
                Message::Start(layout) => {
                    Rows::new(py, &layout.vars).map(|rows| self.table = Some((layout, rows)))
                }
                Message::Models(batch) => {
                    self.table.iter().try_for_each(|table| table.1.append(py, &batch))
                }
            });
        if outcome.as_ref().is_err_and(|error| error.is_instance_of::<PyMemoryError>(py)) {
            return Ok(());
        }
        self.receiver = Some(receiver);
        outcome
    }
}
