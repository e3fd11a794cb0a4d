// libFuzzer's entry point. The variable JADE_FUZZ_TARGET names the parser.

#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const char* const target = std::getenv("JADE_FUZZ_TARGET");
    jade::test::feed_parser(target != nullptr ? target : "pauli",
                            {reinterpret_cast<const char*>(data), size});
    return 0;
}
