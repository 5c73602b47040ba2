//! Which flags go with packets, and what they come to.

use huffpipe::Check;

use crate::args::Args;
use crate::args::method::Method;
use crate::io::net::LossyAddress;
use crate::io::pacing::Flush;

use super::Task;

pub const NO_CONNECTIONS: &str = "packets go over udp://, serial:, pipes and files, \
    and cannot be combined with a TCP or unix: address";

/// The two sides of a link or tunnel of packets. Stdin and stdout stand in for one that has no address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relay {
    pub listen: Option<LossyAddress>,
    pub connect: Option<LossyAddress>,
    /// Whether the packets are on the side of `listen`, and not on that of `connect`.
    pub listens_for_packets: bool,
}

impl Relay {
    pub fn is_tunnel(&self) -> bool {
        self.listen.is_some() && self.connect.is_some()
    }

    /// Whether the plain side has datagrams, which need no cutting.
    pub fn has_plain_datagrams(&self) -> bool {
        let plain = if self.listens_for_packets { &self.connect } else { &self.listen };
        matches!(plain, Some(LossyAddress::Udp(_)))
    }

    pub fn has_udp(&self) -> bool {
        self.addresses().any(|address| matches!(address, LossyAddress::Udp(_)))
    }

    pub fn has_serial(&self) -> bool {
        self.addresses().any(|address| matches!(address, LossyAddress::Serial(_)))
    }

    fn addresses(&self) -> impl Iterator<Item = &LossyAddress> {
        self.listen.iter().chain(&self.connect)
    }
}

/// Refuses the flags that only streams have a use for.
pub fn check(task: &Task, args: &Args, method: &Method) -> Result<(), String> {
    let is_relay = matches!(task, Task::Relay(_));
    let for_streams = [
        ("-l", args.list),
        ("--compare", args.compare),
        ("--range", args.range.is_some()),
        ("--max-window", args.max_window.is_some()),
        ("--max-output with an address", args.max_output.is_some() && is_relay),
        ("-T", args.threads != 1),
    ];
    let given = for_streams.into_iter().filter(|&(_, is_given)| is_given);
    let check = method.check.filter(|&check| check == Check::End);
    let method_flags = Method { check, messages: false, ..method.clone() }.flags();
    if let Some(flag) = given.map(|(flag, _)| flag.into()).chain(method_flags).next() {
        return Err(format!(
            "{flag} is for streams; packets are tuned only by -D and --check block or short"
        ));
    }
    Err(match task {
        Task::Link(_) | Task::Tunnel(_) => NO_CONNECTIONS,
        _ if args.recover => "packets need no --recover: the sound ones are always written",
        _ if args.flush == Some(Flush::Line) => "packets are cut by --split, not by --flush line",
        _ if args.dictionaries.len() > 1 => {
            "packets do not name their dictionary, so give one -D, the same at both ends"
        }
        Task::Relay(relay) => return check_relay(relay, args).map_err(String::from),
        _ => return Ok(()),
    }
    .into())
}

fn check_relay(relay: &Relay, args: &Args) -> Result<(), &'static str> {
    let names_file = args.input.is_some() || args.output.is_some() || args.stdout;
    if !args.files.is_empty() || args.rm {
        Err("an address takes no FILE or --rm; on its own, it takes -i FILE and -o FILE")
    } else if names_file && relay.is_tunnel() {
        Err("a tunnel takes no -i, -o or -c")
    } else if relay.connect.as_ref().is_some_and(LossyAddress::has_port_zero) {
        Err("there is no connecting to port 0")
    } else if relay.has_serial() && relay.listen == relay.connect {
        Err("a tunnel cannot have one serial port on both sides")
    } else {
        Ok(())
    }
}
