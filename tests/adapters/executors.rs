//! The async adapters need no tokio runtime, and do not depend on one that is there.

use std::io::Cursor;
use std::sync::mpsc;

use futures_executor::block_on;
use futures_util::{AsyncReadExt, AsyncWriteExt, SinkExt, TryStreamExt, future};
use huffpipe::tokio::{Duplex, Messages, bufread, read, write};
use tokio::runtime::Builder;
use tokio_util::compat::{
    FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt, TokioAsyncReadCompatExt,
    TokioAsyncWriteCompatExt,
};

use crate::common::log;
use crate::sockets::PATIENCE;

/// Sends several turns' worth through each adapter, with the traits of `futures-io` on both sides.
async fn round_trips() -> std::io::Result<()> {
    let content = log(1, 700_000);
    let mut output = Vec::new();
    let decoder = write::Decoder::new(FuturesAsyncWriteCompatExt::compat_write(&mut output));
    let mut encoder = write::Encoder::new(decoder).compat_write();
    encoder.write_all(&content).await?;
    encoder.close().await?;
    assert!(output == content);

    let encoder = || read::Encoder::new(FuturesAsyncReadCompatExt::compat(&content[..]));
    output.clear();
    read::Decoder::new(encoder()).compat().read_to_end(&mut output).await?;
    bufread::Decoder::new(encoder()).compat().read_to_end(&mut output).await?;
    assert!(output == content.repeat(2));

    let mut link = Duplex::new(Cursor::new(Vec::new())).compat();
    link.write_all(&content).await?;
    link.close().await?;
    link.get_mut().get_mut().set_position(0);
    output.clear();
    link.read_to_end(&mut output).await?;
    assert!(output == content);

    let mut link = Messages::new(Cursor::new(Vec::new()));
    link.send(content.clone().into()).await?;
    link.close().await?;
    link.get_mut().set_position(0);
    assert!(link.try_collect::<Vec<_>>().await? == [content]);
    Ok(())
}

/// Runs `work` on a thread of its own, so that a hang fails the test.
fn assert_ends(work: impl FnOnce() + Send + 'static) {
    let (done, outcome) = mpsc::channel();
    std::thread::spawn(move || {
        work();
        done.send(())
    });
    outcome.recv_timeout(PATIENCE).expect("it hangs or fails");
}

#[test]
fn a_futures_executor_drives_them_through_compat() {
    assert_ends(|| block_on(round_trips()).unwrap());
}

#[test]
fn another_executor_drives_them_inside_a_tokio_task() {
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        assert_ends(move || {
            let runtime = builder.worker_threads(1).build().unwrap();
            let nested = || block_on(round_trips()).unwrap();
            runtime.block_on(runtime.spawn(future::lazy(move |_| nested()))).unwrap();
            runtime.block_on(future::lazy(|_| nested()));
        });
    }
}
