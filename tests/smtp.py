"""An SMTP server on loopback, for tests: prints its port, then each mail as a line of JSON.

It ends when its standard input does.
"""

import argparse
import asyncio
import email.policy
import json
import logging
import ssl
import sys
import warnings

from aiosmtpd.smtp import SMTP, AuthResult, Envelope, LoginPassword

parser = argparse.ArgumentParser()
parser.add_argument("--put-off", type=int, default=0, help="answer 451 to this many mails first")
parser.add_argument("--refuse", help="answer 550 to mail for this address")
parser.add_argument("--tls", choices=["starttls", "wrapper"])
parser.add_argument("--pem", help="the certificate and its key")
parser.add_argument("--login", help="USER:PASSWORD")
options = parser.parse_args()


class Handler:
    async def handle_DATA(self, _server: SMTP, _session: object, envelope: Envelope) -> str:
        if options.refuse in envelope.rcpt_tos:
            return "550 No such mailbox"
        if options.put_off > 0:
            options.put_off -= 1
            return "451 Try again later"
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        text = mail.get_content().replace("\r\n", "\n")
        print(json.dumps({"to": envelope.rcpt_tos, "headers": dict(mail), "text": text}), flush=True)
        return "250 OK"


def check(_server: SMTP, _session: object, _mail: object, _how: str, given: LoginPassword) -> AuthResult:
    return AuthResult(success=b":".join(given).decode() == options.login, handled=False)


async def main() -> None:
    tls = None
    if options.tls:
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(options.pem)

    def connection() -> SMTP:
        return SMTP(
            Handler(),
            hostname="localhost",
            tls_context=tls if options.tls == "starttls" else None,
            authenticator=check,
            auth_required=bool(options.login),
            auth_require_tls=options.tls != "wrapper",
        )

    loop = asyncio.get_running_loop()
    wrapper = tls if options.tls == "wrapper" else None
    server = await loop.create_server(connection, "127.0.0.1", 0, ssl=wrapper)
    print(server.sockets[0].getsockname()[1], flush=True)
    await loop.run_in_executor(None, sys.stdin.read)


logging.disable()
# It cannot see that a wrapped connection has TLS.
warnings.filterwarnings("ignore", "Requiring AUTH")
asyncio.run(main())
