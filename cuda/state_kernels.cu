// The only file that uses Thrust, which is slow to compile.

#include "cuda/state_kernels.hpp"

#include <thrust/for_each.h>
#include <thrust/functional.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include <string>
#include <vector>

#include "jade/error.hpp"

namespace jade::gpu {
namespace {

using Rows = thrust::counting_iterator<std::int64_t>;

/// One column of x, and the part of each amplitude that goes there.
struct Column {
    double* first;
    std::uint64_t stride;
    std::uint64_t imaginary_offset;  ///< 0 if the column is real.
    bool takes_imaginary;

    __host__ __device__ void set(std::uint64_t row, double2 amplitude) const {
        first[row * stride] = takes_imaginary ? amplitude.y : amplitude.x;
        if (imaginary_offset != 0) {
            first[row * stride + imaginary_offset] = amplitude.y;
        }
    }
};

struct SquaredSize {
    Column column;

    __host__ __device__ double operator()(std::int64_t row) const {
        const double* parts = column.first + row * column.stride;
        return parts[0] * parts[0] + (column.imaginary_offset != 0
                                          ? parts[column.imaginary_offset] * parts[column.imaginary_offset]
                                          : 0);
    }
};

struct SetRandom {
    Column column;
    RandomState state;

    __host__ __device__ void operator()(std::int64_t row) const {
        column.set(row, {state.value(row, 0), state.value(row, 1)});
    }
};

struct SetProduct {
    Column column;
    const double2* factors;
    int qubits;

    __host__ __device__ void operator()(std::int64_t row) const {
        double2 product{1, 0};
        for (int bit = 0; bit < qubits; ++bit) {
            const double2 factor = factors[2 * bit + ((row >> bit) & 1)];
            product = {product.x * factor.x - product.y * factor.y,
                       product.x * factor.y + product.y * factor.x};
        }
        column.set(row, product);
    }
};

struct SetCopied {
    Column column;
    const double2* amplitudes;
    std::uint64_t first_row;

    __host__ __device__ void operator()(std::int64_t k) const { column.set(first_row + k, amplitudes[k]); }
};

struct SetBorrowed {
    Column column;
    DeviceAmplitudes source;
    double scale;
    double factor;

    __host__ __device__ void operator()(std::int64_t row) const {
        const double* parts = source.data + (source.is_complex ? 2 * row : row);
        column.set(row, {parts[0] * scale * factor, source.is_complex ? parts[1] * scale * factor : 0});
    }
};

class ColumnLoader {
public:
    ColumnLoader(const Column& column, std::uint64_t rows, const Stream& stream)
        : column_(column), rows_(rows), stream_(stream) {}

    void operator()(const RandomState& state) const { for_each(rows_, SetRandom{column_, state}); }

    void operator()(const ProductState& state) const {
        const DeviceArray<double2> factors(2 * state.factors.size(), "a product state");
        stream_.upload(factors.data(), state.factors.data(), 2 * state.factors.size() * sizeof(double2));
        for_each(rows_, SetProduct{column_, factors.data(), static_cast<int>(state.factors.size())});
    }

    void operator()(const BasisState& state) const {
        const double one = column_.takes_imaginary ? 0 : 1;
        stream_.upload(column_.first + state.index.low_word() * column_.stride, &one, sizeof one);
    }

    void operator()(const SparseState& state) const {
        (*this)(StoredState{[whole = StateRecipe(state)](std::uint64_t first, std::span<Complex> out) {
                                read_amplitudes(whole, first, out);
                            },
                            state.is_real});
    }

    void operator()(const StoredState& state) const {
        if (int device = 0;
            state.on_device && cudaGetDevice(&device) == cudaSuccess && device == state.on_device->device) {
            for_each(rows_, SetBorrowed{column_, *state.on_device, state.factors[0], state.factors[1]});
            return;
        }
        const std::uint64_t piece = std::min<std::uint64_t>(rows_, 1 << 20);
        const DeviceArray<double2> staged(piece, "a piece of the state");
        std::vector<Complex> amplitudes;
        for (std::uint64_t first = 0; first < rows_; first += piece) {
            amplitudes.resize(std::min(piece, rows_ - first));
            state.read(first, amplitudes);
            stream_.upload(staged.data(), amplitudes.data(), amplitudes.size() * sizeof(Complex));
            for_each(amplitudes.size(), SetCopied{column_, staged.data(), first});
        }
    }

    [[nodiscard]] double squared_norm() const {
        return thrust::transform_reduce(thrust::cuda::par.on(stream_.get()), Rows(0),
                                        Rows(static_cast<std::int64_t>(rows_)), SquaredSize{column_}, 0.0,
                                        thrust::plus<double>());
    }

private:
    template <typename Set>
    void for_each(std::uint64_t count, const Set& set) const {
        thrust::for_each_n(thrust::cuda::par.on(stream_.get()), Rows(0), static_cast<std::int64_t>(count),
                           set);
    }

    Column column_;
    std::uint64_t rows_;
    const Stream& stream_;
};

[[noreturn]] void fail(const std::exception& fault) {
    throw ResourceError(std::string("preparing the state on the GPU failed: ") + fault.what() +
                        ". --backend cpu needs no GPU");
}

template <typename Action>
auto with_loader(const DeviceLayout& layout, unsigned column, double* x, bool takes_imaginary,
                 const Stream& stream, Action action) {
    const Column place{x + column * layout.parts, layout.width * layout.parts,
                       layout.parts == 2 ? 1 : layout.imaginary_plane, takes_imaginary};
    try {
        return action(ColumnLoader(place, layout.rows, stream));
    } catch (const thrust::system_error& fault) {
        fail(fault);
    } catch (const std::bad_alloc& fault) {
        fail(fault);
    }
}

}  // namespace

void load_column(const Component& component, const DeviceLayout& layout, unsigned column, double* x,
                 const Stream& stream) {
    with_loader(layout, column, x, component.part == Component::Part::imaginary, stream,
                [&](const ColumnLoader& loader) { std::visit(loader, component.state); });
}

double squared_norm(const DeviceLayout& layout, unsigned column, double* x, const Stream& stream) {
    return with_loader(layout, column, x, false, stream,
                       [](const ColumnLoader& loader) { return loader.squared_norm(); });
}

}  // namespace jade::gpu
