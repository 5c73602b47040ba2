//! The ways to carry bytes over a loopback connection.

use async_compression::tokio::bufread::{DeflateDecoder, ZstdDecoder};
use async_compression::tokio::write::{DeflateEncoder, ZstdEncoder};
use huffpipe::tokio::Duplex;
use huffpipe::{Model, Options};
use tokio::io::{self, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

pub trait Connection: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Connection for T {}

/// One end of a link: an encoder and a decoder around a socket.
pub type End = Box<dyn Connection>;

pub struct Contender {
    pub name: &'static str,
    /// Whether thousands of links would take gigabytes.
    pub is_heavy: bool,
    wrap: fn(TcpStream) -> End,
}

/// Plain TCP comes first. The peers run at their default levels.
pub const CONTENDERS: [Contender; 6] = [
    Contender { name: "plain TCP", is_heavy: false, wrap: |socket| Box::new(socket) },
    Contender {
        name: "huffpipe messages",
        is_heavy: false,
        wrap: |socket| Box::new(Duplex::with_options(socket, Options::messages())),
    },
    Contender {
        name: "huffpipe link",
        is_heavy: false,
        wrap: |socket| Box::new(Duplex::new(socket)),
    },
    Contender {
        name: "huffpipe link, model none",
        is_heavy: false,
        wrap: |socket| Box::new(Duplex::with_options(socket, Options::link().model(Model::None))),
    },
    Contender {
        name: "async-compression deflate",
        is_heavy: true,
        wrap: |socket| {
            let (from, to) = socket.into_split();
            Box::new(io::join(DeflateDecoder::new(BufReader::new(from)), DeflateEncoder::new(to)))
        },
    },
    Contender {
        name: "async-compression zstd",
        is_heavy: true,
        wrap: |socket| {
            let (from, to) = socket.into_split();
            Box::new(io::join(ZstdDecoder::new(BufReader::new(from)), ZstdEncoder::new(to)))
        },
    },
];

impl Contender {
    /// Both ends of each of `count` new links.
    pub async fn connect(&self, count: usize) -> io::Result<Vec<[End; 2]>> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let mut links = Vec::with_capacity(count);
        for _ in 0..count {
            let near = TcpStream::connect(listener.local_addr()?).await?;
            let (far, _) = listener.accept().await?;
            near.set_nodelay(true)?;
            far.set_nodelay(true)?;
            links.push([near, far].map(self.wrap));
        }
        Ok(links)
    }
}

/// Sends `message` to the far end and back, and checks every byte of the echo. `buffers` are the two
/// ends' own.
pub async fn echo(
    [near, far]: &mut [End; 2],
    message: &[u8],
    buffers: &mut [Vec<u8>; 2],
) -> io::Result<()> {
    buffers.iter_mut().for_each(|buffer| {
        buffer.clear();
        buffer.resize(message.len(), 0);
    });
    let [at_far, at_near] = buffers;
    carry(message, near, far, at_far).await?;
    carry(at_far, far, near, at_near).await?;
    if at_near == message { Ok(()) } else { Err(io::Error::other("an echo differs")) }
}

async fn carry(
    message: &[u8],
    from: &mut End,
    to: &mut End,
    received: &mut [u8],
) -> io::Result<()> {
    let send = async {
        from.write_all(message).await?;
        from.flush().await
    };
    tokio::try_join!(send, to.read_exact(received)).map(drop)
}
