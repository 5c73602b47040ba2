//! A link's end over rustls, in TLS 1.2 and 1.3. TLS has bytes of its own that follow a trailer.

use std::io::{ErrorKind, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use huffpipe::tokio::{Duplex, Messages};
use huffpipe::{Limits, Options};
use tokio::io::{self, AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::spawn_blocking;
use tokio::time::{sleep, timeout};
use tokio_rustls::rustls::pki_types::PrivateKeyDer;
use tokio_rustls::rustls::{self, ClientConfig, RootCertStore, ServerConfig, ServerConnection};
use tokio_rustls::{TlsAcceptor, TlsConnector, client, server};

use crate::common::noise;
use crate::sockets::{PATIENCE, read_to_end, tcp_pair};

type Client = client::TlsStream<TcpStream>;
type Server = server::TlsStream<TcpStream>;
type BlockingServer = huffpipe::Duplex<rustls::StreamOwned<ServerConnection, std::net::TcpStream>>;

/// How far the alert lags behind the trailer, and a slow reader behind its peer.
const LAG: Duration = Duration::from_millis(30);

/// Runs `check` on a connection in each version of TLS.
async fn over_tls(check: impl AsyncFn(Client, Server) -> io::Result<()>) {
    let identity = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    let mut roots = RootCertStore::empty();
    roots.add(identity.cert.der().clone()).unwrap();
    for version in [&rustls::version::TLS12, &rustls::version::TLS13] {
        let key = PrivateKeyDer::Pkcs8(identity.signing_key.serialize_der().into());
        #[allow(deprecated, reason = "ring needs no CMake, and the ciphers do not matter here")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let server = ServerConfig::builder_with_provider(provider.clone());
        let server = server.with_protocol_versions(&[version]).unwrap().with_no_client_auth();
        let server = server.with_single_cert(vec![identity.cert.der().clone()], key).unwrap();
        let client = ClientConfig::builder_with_provider(provider);
        let client = client.with_protocol_versions(&[version]).unwrap();
        let client = client.with_root_certificates(roots.clone()).with_no_client_auth();

        let (near, far) = tcp_pair().await.unwrap();
        let (client, server) = tokio::try_join!(
            TlsConnector::from(Arc::new(client)).connect("localhost".try_into().unwrap(), near),
            TlsAcceptor::from(Arc::new(server)).accept(far),
        )
        .unwrap();
        let checked = timeout(PATIENCE, check(client, server)).await.expect("it hangs");
        checked.unwrap_or_else(|error| panic!("{version:?}: {error}"));
    }
}

fn blocking(server: Server, limits: Limits) -> io::Result<BlockingServer> {
    let (socket, session) = server.into_inner();
    let socket = socket.into_std()?;
    socket.set_nonblocking(false)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    let stream = rustls::StreamOwned::new(session, socket);
    Ok(huffpipe::Duplex::with_options_and_limits(stream, Options::link(), limits))
}

/// More than the reader's socket holds, and less than both do: it is sent, and not yet received.
fn long_content() -> Vec<u8> {
    noise(1, 300_000)
}

/// Sends its trailer, its alert a little later, and reads only after that.
async fn ask_slowly(client: Client) -> io::Result<Vec<u8>> {
    let mut client = Duplex::new(client);
    client.try_finish().await?;
    sleep(10 * LAG).await;
    client.shutdown().await?;
    sleep(LAG).await;
    read_to_end(client).await
}

#[tokio::test]
async fn close_takes_an_alert_that_comes_after_the_trailer() {
    for is_single in [false, true] {
        over_tls(async |client, server| {
            let serve = async {
                let limits = Limits::default().single_stream(is_single);
                let mut server = Duplex::with_options_and_limits(server, Options::link(), limits);
                server.write_all(&long_content()).await?;
                server.close().await
            };
            assert!(tokio::try_join!(serve, ask_slowly(client))?.1 == long_content());
            Ok(())
        })
        .await;
    }
}

#[tokio::test]
async fn a_blocking_link_that_ends_as_documented_loses_nothing() {
    over_tls(async |client, server| {
        let mut server = blocking(server, Limits::default().single_stream(true))?;
        let serving = spawn_blocking(move || {
            server.write_all(&long_content())?;
            server.try_finish()?;
            server.get_mut().conn.send_close_notify();
            server.get_mut().flush()?;
            server.close()?;
            std::io::copy(server.get_mut(), &mut std::io::sink())
        });
        assert!(ask_slowly(client).await? == long_content());
        serving.await?.map(drop)
    })
    .await;
}

/// Sends `last words`, with or without the trailer, and closes TCP underneath TLS.
async fn end_without_alert(client: Client, has_trailer: bool) -> io::Result<Duplex<Client>> {
    let mut client = Duplex::new(client);
    client.write_all(b"last words").await?;
    if has_trailer {
        client.try_finish().await?
    } else {
        client.flush().await?
    }
    client.get_mut().get_mut().0.shutdown().await?;
    Ok(client)
}

#[tokio::test]
async fn a_trailer_makes_up_for_a_missing_alert_and_nothing_else_does() {
    for has_trailer in [true, false] {
        let expected = if has_trailer { Ok(()) } else { Err(ErrorKind::UnexpectedEof) };
        let kind = |result: io::Result<usize>| result.map(drop).map_err(|error| error.kind());
        over_tls(async |client, server| {
            let _client = end_without_alert(client, has_trailer).await?;
            let (mut server, mut got) = (Duplex::new(server), Vec::new());
            assert_eq!(kind(server.read_to_end(&mut got).await), expected);
            assert_eq!(kind(server.close().await.map(|()| 0)), expected);
            assert_eq!(got, b"last words");
            Ok(())
        })
        .await;
        over_tls(async |client, server| {
            let _client = end_without_alert(client, has_trailer).await?;
            let messages = Messages::new(server).try_collect::<Vec<_>>().await;
            assert_eq!(kind(messages.map(|messages| messages.len())), expected);
            Ok(())
        })
        .await;
        over_tls(async |client, server| {
            let _client = end_without_alert(client, has_trailer).await?;
            let (mut server, mut got) = (blocking(server, Limits::default())?, Vec::new());
            assert_eq!(kind(server.read_to_end(&mut got)), expected);
            assert_eq!(got, b"last words");
            Ok(())
        })
        .await;
    }
}

#[tokio::test]
async fn a_side_that_only_writes_loses_nothing_if_it_reads_the_connection_to_its_end() {
    over_tls(async |client, server| {
        let send = async {
            let mut client = Duplex::new(client);
            client.write_all(&long_content()).await?;
            client.shutdown().await?;
            io::copy(client.get_mut(), &mut io::sink()).await
        };
        let receive = async {
            sleep(10 * LAG).await;
            let mut server = huffpipe::tokio::read::Decoder::new(server);
            let content = read_to_end(&mut server).await?;
            server.get_mut().shutdown().await.map(|()| content)
        };
        assert!(tokio::try_join!(send, receive)?.1 == long_content());
        Ok(())
    })
    .await;
}
