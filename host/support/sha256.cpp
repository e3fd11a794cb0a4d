#include "support/sha256.hpp"

#include <fmt/ranges.h>
#include <openssl/evp.h>

#include <array>

#include "jade/error.hpp"

namespace jade {
namespace {

void require_success(bool succeeded) {
    if (!succeeded) {
        throw ResourceError("OpenSSL could not compute a SHA-256 hash. Check its installation and settings");
    }
}

}  // namespace

Sha256::Sha256() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
    require_success(context_ && EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) == 1);
}

void Sha256::update(std::string_view bytes) {
    require_success(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()) == 1);
}

std::string Sha256::finish() && {
    std::array<unsigned char, 32> digest{};
    require_success(EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr) == 1);
    return fmt::format("sha256:{:02x}", fmt::join(digest, ""));
}

std::string sha256(std::string_view bytes) {
    Sha256 hash;
    hash.update(bytes);
    return std::move(hash).finish();
}

}  // namespace jade
