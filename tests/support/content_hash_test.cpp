#include "support/content_hash.hpp"

#include <gtest/gtest.h>

namespace jade::test {
namespace {

TEST(ContentHash, IsWhatTheUsualToolsPrint) {
    EXPECT_EQ(content_hash("a"), "sha256:ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb");
    EXPECT_EQ(content_hash(std::string((16 << 20) + 1, 'a')), "xxh128:6424b77b949b574e757cf718db4709ea");
}

}  // namespace
}  // namespace jade::test
