// Single instructions, at the corners where PTX differs from C++. The values follow from the PTX ISA's
// definitions.

#include <fmt/core.h>

#include "cuda/ptx/ptx_machine.hpp"
#include "helpers/error_message.hpp"
#include "ptx/library.hpp"
#include "ptx/module.hpp"

namespace jade::test {
namespace {

using emulation::ptx::KernelFault;
using testing::AllOf;
using testing::HasSubstr;

class CudaPtxInstructions : public PtxMachine {
protected:
    /// The statements find their lane's number in %r0, and leave their result in %r1.
    static emulation::ptx::PtxKernel kernel_of(const std::string& statements) {
        const std::string text = fmt::format(R"(.version 8.0
            .entry test(.param .u64 out) {{
                .reg .pred %p<2>; .reg .b16 %h<2>; .reg .b32 %r<4>; .reg .b64 %rd<4>; .reg .f64 %fd<4>;
                mov.u32 %r0, %laneid;
                {}
                ld.param.u64 %rd0, [out];
                mad.wide.u32 %rd0, %r0, 4, %rd0;
                st.global.u32 [%rd0], %r1;
                ret;
            }})",
                                             statements);
        return emulation::ptx::parse_module(text, "test.ptx").at(0);
    }

    /// Returns the fault, if any.
    std::string run(const std::string& statements) {
        const auto kernel = kernel_of(statements);
        const auto find = [&]() -> const auto& { return kernel; };
        EXPECT_EQ(emulation::launch_ptx({dim3(1), dim3(32), 0, queue().stream.get()}, find,
                                        {emulation::ptx::argument_bytes(out_)}),
                  cudaSuccess);
        return take_fault();
    }

    std::int32_t result(const std::string& statements, unsigned lane = 0) {
        EXPECT_EQ(run(statements), "") << statements;
        return on_host(out_, 32)[lane];
    }

private:
    std::int32_t* out_ = unwritten<std::int32_t>(32);
};

TEST_F(CudaPtxInstructions, IntegersWrapShiftsClampAndFieldsExtend) {
    const std::vector<std::pair<const char*, std::int32_t>> cases{
        {"shl.b32 %r1, 1, 32;", 0},
        {"shr.u32 %r1, -1, 33;", 0},
        {"shr.s32 %r1, -8, 100;", -1},
        {"add.s32 %r1, 0x7FFFFFFF, 2; shr.u32 %r1, %r1, 30;", 2},
        {"abs.s32 %r1, 0x80000000;", INT32_MIN},
        {"div.s32 %r1, -7, 2;", -3},
        {"div.u32 %r1, -7, 2;", 0x7FFFFFFC},
        {"mul.hi.s32 %r1, -1, 2;", -1},
        {"mul.hi.u32 %r1, -1, 2;", 1},
        {"mul.wide.s16 %r1, 0xFFFF, 300;", -300},
        {"mul.wide.u32 %rd1, -1, -1; mov.b64 {_, %r1}, %rd1;", -2},
        {"mov.b64 %rd1, {1, 2}; shr.u64 %rd1, %rd1, 31; cvt.u32.u64 %r1, %rd1;", 4},
        {"cvt.s32.s8 %r1, 0x180;", -128},
        {"cvt.u32.s16 %r1, 0xFFFE;", -2},
        {"bfe.u32 %r1, 0xABCD, 4, 8;", 0xBC},
        {"bfe.s32 %r1, 0xABCD, 4, 8;", 0xBC - 256},
        {"bfe.s32 %r1, 0x80000000, 40, 1;", -1},
        {"clz.b32 %r1, 0;", 32},
        {"min.u32 %r1, -1, 017;", 15},
        {"setp.ne.f64 %p0, 0d7FF8000000000000, 0d0000000000000000; selp.b32 %r1, 1, 0, %p0;", 0},
        {"setp.neu.f64 %p0, 0d7FF8000000000000, 0d0000000000000000; selp.b32 %r1, 1, 0, %p0;", 1},
        {"mov.pred %p0, 0; not.pred %p1, %p0; mov.u32 %r1, 5; @!%p1 mov.u32 %r1, 6;", 5},
    };
    for (const auto& [statements, expected] : cases) {
        EXPECT_EQ(result(statements), expected) << statements;
    }
}

TEST_F(CudaPtxInstructions, ShufflesKeepToTheirSegments) {
    EXPECT_EQ(result("shfl.sync.bfly.b32 %r1, %r0, 5, 31, -1;", 6), 3);
    EXPECT_EQ(result("shfl.sync.up.b32 %r1, %r0, 2, 0, -1;", 6), 4);
    EXPECT_EQ(result("shfl.sync.up.b32 %r1, %r0, 2, 0, -1;", 1), 1);
    // 0x181F makes segments of eight lanes.
    EXPECT_EQ(result("shfl.sync.idx.b32 %r1, %r0, 3, 0x181F, -1;", 21), 19);
    EXPECT_EQ(result("shfl.sync.down.b32 %r1, %r0, 2, 0x181F, -1;", 5), 7);
    EXPECT_EQ(result("shfl.sync.down.b32 %r1, %r0, 2, 0x181F, -1;", 6), 6);
    EXPECT_EQ(result("shfl.sync.down.b32 %r2|%p0, %r0, 2, 0x181F, -1; selp.b32 %r1, 1, 0, %p0;", 6), 0);
    EXPECT_EQ(result("mov.b32 %r1, %r0; shfl.sync.up.b32 %r1, %r1, 1, 0, -1;", 9), 8);
    EXPECT_EQ(result("setp.lt.u32 %p0, %r0, 3; vote.sync.ballot.b32 %r1, %p0, -1;", 20), 7);
}

TEST_F(CudaPtxInstructions, APartOfAWarpMayShuffleOnlyWithinItsMask) {
    const std::string in_low_half = "mov.u32 %r1, 0; setp.lt.u32 %p0, %r0, 16; @%p0 ";
    EXPECT_EQ(result(in_low_half + "shfl.sync.bfly.b32 %r1, %r0, 1, 31, 0xFFFF;", 4), 5);
    EXPECT_THAT(run(in_low_half + "shfl.sync.bfly.b32 %r1, %r0, 16, 31, 0xFFFF;"),
                HasSubstr("lane 0 reads lane 16, which takes no part"));
    EXPECT_THAT(run(in_low_half + "vote.sync.ballot.b32 %r1, %p0, -1;"), HasSubstr("divergent"));
    EXPECT_THAT(run("shfl.sync.bfly.b32 %r1, %r0, 1, 31, 0xFFFF;"), HasSubstr("divergent"));
    EXPECT_THAT(run(in_low_half + "bra.uni past; past:"), HasSubstr("marked uniform"));
}

/// The ISA puts A[l / 4][l % 4], B[l % 4][l / 4] and C[l / 4][2 (l % 4) + i] in lane l.
TEST_F(CudaPtxInstructions, AMatrixProductHasTheFragmentsOfTheSpecification) {
    const std::string operands = R"(cvt.rn.f64.u32 %fd0, %r0; mad.lo.s32 %r2, %r0, %r0, 1;
        cvt.rn.f64.u32 %fd1, %r2; mul.lo.s32 %r2, %r0, 100000; cvt.rn.f64.u32 %fd2, %r2;
        add.s32 %r2, %r2, 50000; cvt.rn.f64.u32 %fd3, %r2; setp.lt.u32 %p0, %r0, 16;)";
    const std::string product =
        "mma.sync.aligned.m8n8k4.row.col.f64.f64.f64.f64 {%fd2, %fd3}, {%fd0}, {%fd1}, {%fd2, %fd3};";
    for (int row = 0; row < 8; ++row) {
        for (int column = 0; column < 8; ++column) {
            int expected = 50'000 * (8 * row + column);
            for (int k = 0; k < 4; ++k) {
                expected += (4 * row + k) * ((4 * column + k) * (4 * column + k) + 1);
            }
            // Adding 2^52 leaves a whole number in the low bits.
            const std::string program =
                fmt::format("{}{} add.f64 %fd0, %fd{}, 0d4330000000000000; mov.b64 {{%r1, _}}, %fd0;",
                            operands, product, 2 + column % 2);
            EXPECT_EQ(result(program, 4 * row + column / 2), expected);
        }
    }
    EXPECT_EQ(machine.last_counts.multiply_adds, 8 * 8 * 4);
    EXPECT_THAT(run(operands + "@%p0 " + product), HasSubstr("divergent matrix product"));
}

TEST_F(CudaPtxInstructions, ADivisionByZeroIsAFaultOnlyInAnActiveLane) {
    EXPECT_THAT(run("div.u32 %r1, 6, %r0;"), HasSubstr("6 divided by 0"));
    EXPECT_EQ(result("setp.ne.u32 %p0, %r0, 0; @%p0 div.u32 %r1, 6, %r0;", 2), 3);
}

TEST_F(CudaPtxInstructions, InstructionsAndTheirLanesAreCounted) {
    // Eight lanes take two instructions more. The frame has five of its own.
    result(R"(mov.u32 %r1, 0; setp.ge.u32 %p0, %r0, 8; @%p0 bra join;
              mov.f64 %fd0, 0d3FF0000000000000; fma.rn.f64 %fd0, %fd0, %fd0, %fd0;
              join:)");
    EXPECT_EQ(machine.last_counts.instructions, 5 + 3 + 2);
    EXPECT_EQ(machine.last_counts.active_lanes, (5 + 3) * 32 + 2 * 8);
    EXPECT_EQ(machine.last_counts.multiply_adds, 8);
    EXPECT_EQ(machine.last_counts.issued_multiply_adds, 32);
}

TEST_F(CudaPtxInstructions, LanesJoinAgainWhereverTheirBranchesLieInTheText) {
    EXPECT_EQ(result(R"(mov.u32 %r2, 1; setp.eq.u32 %p0, %r0, 1; @%p0 bra far;
                        join: shfl.sync.bfly.b32 %r1, %r2, 1, 31, -1; bra.uni done;
                        far: mov.u32 %r2, 42; bra.uni join;
                        done:)"),
              42);
}

TEST_F(CudaPtxInstructions, WhatIsNotKnownIsRefusedEvenIfItWouldNotRun) {
    for (const std::string unknown : {"atom.global.add.u32", "add.rz.f64", "add.sat.s32", "ld.global.cg.u32",
                                      "ld.u32", "st.global.u8", "bar.warp.sync", ".local"}) {
        EXPECT_THAT(message_of<KernelFault>([&] { return kernel_of("ret; " + unknown + " %r1, %r0, %r0;"); }),
                    AllOf(HasSubstr("test.ptx:5:"), HasSubstr("'" + unknown + "'")));
    }
    for (const char* statement : {"mov.u32 %r1, %clock;", "mov.u32 %r4, 0;", "add.s32 %r1, %r0;",
                                  "mov.b64 %rd1, {%h0, %h0, %h0, %h0};", "mov.b32 %r1, 0f3F800000;"}) {
        EXPECT_THAT(message_of<KernelFault>([&] { return kernel_of(statement); }),
                    HasSubstr("does not know"));
    }
}

TEST_F(CudaPtxInstructions, EveryKernelThatNvccMadeIsUnderstood) {
    std::vector<std::string> names;
    for (const auto& kernel : emulation::ptx::compiled_kernels()) {
        names.push_back(kernel.name());
    }
    EXPECT_THAT(names,
                testing::IsSupersetOf({"pauli_kernel", "opposite_spin_tensor_kernel", "static_kernel"}));
}

}  // namespace
}  // namespace jade::test
