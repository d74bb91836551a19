//! Trusting a CA file, and saying plainly why a certificate was refused.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

/// Trusts the certificates in `pem` and no others, or is `None` if it holds none.
pub fn trusting(pem: &[u8]) -> Option<ClientConfig> {
    let provider = CryptoProvider::get_default()?.clone();
    let pem = pem.strip_prefix("\u{feff}".as_bytes()).unwrap_or(pem);
    let listed: Vec<_> = CertificateDer::pem_slice_iter(pem).collect::<Result<_, _>>().ok()?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(listed.clone());
    let usual = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone());
    let verifier = Arc::new(CaFile { usual: usual.build().ok()?, listed });
    let config =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    Some(config.ok()?.dangerous().with_custom_certificate_verifier(verifier).with_no_client_auth())
}

/// The usual checks, with room for what `openssl req -x509` makes: a certificate that is its own
/// authority, and may name its host in the subject alone. The file must list that very certificate.
#[derive(Debug)]
struct CaFile {
    usual: Arc<WebPkiServerVerifier>,
    listed: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for CaFile {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match self.usual.verify_server_cert(own, chain, host, ocsp, now) {
            // The dates are checked before either of these.
            Err(Error::InvalidCertificate(fault))
                if self.listed.contains(own) && (is_authority(&fault) || is_nameless(&fault)) =>
            {
                verify_name(own, host).map(|()| ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}

/// As in curl, the common name counts only where there are no alternative names.
fn verify_name(certificate: &CertificateDer<'_>, host: &ServerName<'_>) -> Result<(), Error> {
    match verify_server_name(&ParsedCertificate::try_from(certificate)?, host) {
        Err(Error::InvalidCertificate(fault))
            if is_nameless(&fault) && has_common_name(certificate, &host.to_str()) =>
        {
            Ok(())
        }
        verdict => verdict,
    }
}

fn has_common_name(certificate: &CertificateDer<'_>, host: &str) -> bool {
    /// In DER, this is followed by a string's tag, its length and its text.
    const COMMON_NAME: [u8; 5] = [0x06, 0x03, 0x55, 0x04, 0x03];
    let Ok(parsed) = webpki::EndEntityCert::try_from(certificate) else { return false };
    parsed.subject().windows(COMMON_NAME.len() + 2 + host.len()).any(|field| {
        matches!(field.strip_prefix(&COMMON_NAME), Some([_, length, name @ ..])
            if usize::from(*length) == host.len() && name.eq_ignore_ascii_case(host.as_bytes()))
    })
}

fn is_authority(fault: &CertificateError) -> bool {
    matches!(fault, CertificateError::Other(other)
        if other.0.downcast_ref() == Some(&webpki::Error::CaUsedAsEndEntity))
}

fn is_nameless(fault: &CertificateError) -> bool {
    matches!(fault, CertificateError::NotValidForNameContext { presented, .. } if presented.is_empty())
}

/// In place of rustls's own words, which hold identifiers, timestamps and hex.
pub fn explain(fault: &CertificateError) -> String {
    use CertificateError::*;
    let reason = match fault {
        Expired | ExpiredContext { .. } => "has expired, or this machine's clock is wrong",
        NotValidYet | NotValidYetContext { .. } => {
            "is not valid yet, or this machine's clock is wrong"
        }
        NotValidForName | NotValidForNameContext { .. } => {
            "is for another host: its subjectAltName must hold the one in the address"
        }
        UnknownIssuer | BadSignature | UnsupportedSignatureAlgorithmForPublicKeyContext { .. } => {
            "is not from a trusted authority"
        }
        _ if is_authority(fault) => "is self-signed, and is not one that you have named",
        Revoked => "has been revoked",
        InvalidPurpose | InvalidPurposeContext { .. } => "is not meant for a server",
        _ => "is of a kind that cannot be checked, such as version 1 or one signed with SHA-1",
    };
    format!("its certificate {reason}; --ca-file names the certificates to trust")
}
