#include "math/solver/assembly.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "math/linear/dense.h"
#include "math/parallel/loops.h"
#include "math/vectors.h"

namespace boresight::inline math {

/// The work of one slab.
class Assembly::SlabSums {
 public:
  explicit SlabSums(const Assembly& assembly) : assembly_(assembly), own_(assembly.sums_) {}

  void add(const Entry& entry, NormalEquations& equations) {
    const int width = evaluate(entry);
    if (width < 0) return;
    const Eigen::Index stride = whole_tiles(width + 1);
    if (std::ssize(products_) < stride * stride) products_.resize(stride * stride);
    find_runs(entry);
    Eigen::Index row = 0;
    for (const RowGroup& group : entry.groups) {
      if (group.rows == 0) continue;
      const double* const rows = rows_.data() + stride * row;
      upper_products(rows, stride, group.rows, products_.data());
      const int index = group.group;
      Own& own = own_[index];
      scatter(width, stride, equations.groups[index], own);
      own.cost += products_[width * stride + width] + group.spare_cost;
      // A row of zeros pads a residual of lower rank.
      own.rows += group.spare_rows;
      for (int i = 0; i < group.rows; ++i) own.rows += rows[i * stride + width] != 0 ? 1 : 0;
      row += group.rows;
    }
  }

  /// Adds the [J r]^T [J r] of some entries, in the coordinates of `basis`, to the upper triangles
  /// of their time blocks' sums, which may be empty. The rows of `basis` fill whole tiles.
  void project(std::span<const Entry> entries, const MatX& basis, std::vector<MatX>& sums) {
    constexpr Eigen::Index kBatch = 64;
    const Eigen::Index size = basis.rows();
    const Eigen::Index constant = assembly_.size_ - assembly_.local_size_;
    std::vector<std::vector<double>> waiting(sums.size());
    const auto fold = [&](std::size_t block) {
      if (waiting[block].empty()) return;
      if (sums[block].size() == 0) sums[block].setZero(size, size);
      add_upper_products(waiting[block].data(), size, std::ssize(waiting[block]) / size,
                         sums[block].data());
      waiting[block].clear();
    };
    for (const Entry& entry : entries) {
      const int width = evaluate(entry);
      if (width < 0) continue;
      const std::size_t block = entry.residual->time_block.value_or(-1) + 1;
      find_runs(entry);
      const double* row = rows_.data();
      for (const RowGroup& group : entry.groups) {
        for (int i = 0; i < group.rows; ++i, row += whole_tiles(width + 1)) {
          waiting[block].resize(waiting[block].size() + size);
          Eigen::Map<VecX> own(&waiting[block].back() + 1 - size, size);
          const double* part = row;
          for (const Slot& run : runs_)
            subtract_columns(basis.col(run.offset).data(), size,
                             std::exchange(part, part + run.size), run.size, own.data(), size);
          own[constant] -= row[width];
          own *= 1 / assembly_.scales_[group.group];
        }
      }
      if (std::ssize(waiting[block]) >= kBatch * size) fold(block);
    }
    for (std::size_t block = 0; block < sums.size(); ++block) fold(block);
  }

  double loss() const { return loss_; }

  void finish(NormalEquations& equations) const {
    const int local = assembly_.local_size_;
    for (std::size_t index = 0; index < own_.size(); ++index) {
      const Own& own = own_[index];
      GroupEquations& sum = equations.groups[index];
      sum.cost += own.cost;
      sum.rows += own.rows;
      sum.gradient.tail(own.gradient.size()) += own.gradient;
      for (int i = 0; i < own.gradient.size(); ++i) {
        for (int j = std::max(0, sum.hessian.first_column(local + i) - local); j <= i; ++j)
          sum.hessian.at(local + i, local + j) += own.corner(j, i);
      }
    }
  }

 private:
  struct Own {
    MatX corner;  ///< Its upper triangle.
    VecX gradient;
    double cost = 0;
    double rows = 0;
  };

  /// Lays out each row as its Jacobian, its value and padding. Returns the Jacobian's width, or -1
  /// if the residual has no value.
  int evaluate(const Entry& entry) {
    const ResidualBlock& residual = *entry.residual;
    const Eigen::Index count = residual.cost->num_residuals();
    int width = 0;
    for (const Slot& slot : entry.slots) width += slot.size;
    if (std::ssize(raw_) < count * (width + 1)) raw_.resize(count * (width + 1));
    parts_.assign(residual.blocks.size(), nullptr);
    double* next = raw_.data() + count;
    for (const Slot& slot : entry.slots)
      parts_[slot.argument] = std::exchange(next, next + count * slot.size);
    if (!residual.cost->Evaluate(residual.blocks.data(), raw_.data(), parts_.data())) {
      loss_ = INFINITY;
      return -1;
    }
    const double squares = dot_product(raw_.data(), raw_.data(), count);
    loss_ += residual.loss.cost(squares);
    // Iteratively reweighted least squares: residual and Jacobian are scaled by sqrt(rho').
    if (const double weight = residual.loss.weight(squares); weight != 1)
      Eigen::Map<VecX>(raw_.data(), count * (width + 1)) *= std::sqrt(weight);
    const Eigen::Index stride = whole_tiles(width + 1);
    if (std::ssize(rows_) < stride * count) rows_.resize(stride * count);
    for (Eigen::Index row = 0; row < count; ++row) {
      double* out = rows_.data() + stride * row;
      for (const Slot& slot : entry.slots) {
        const double* in = parts_[slot.argument] + row * slot.size;
        // Most blocks are poses, and a copy of a known size needs no call.
        out = slot.size == 6 ? std::copy_n(in, 6, out) : std::copy_n(in, slot.size, out);
      }
      *out = raw_[row];
      std::fill(out + 1, rows_.data() + stride * (row + 1), 0.0);
    }
    return width;
  }

  /// Joins the slots that follow each other, but not a local one with a shared one.
  void find_runs(const Entry& entry) {
    const int local = assembly_.local_size_;
    runs_.clear();
    for (const Slot& slot : entry.slots) {
      if (!runs_.empty() && slot.offset != local &&
          runs_.back().offset + runs_.back().size == slot.offset) {
        runs_.back().size += slot.size;
      } else {
        runs_.push_back(slot);
      }
    }
  }

  void scatter(int width, Eigen::Index stride, GroupEquations& sum, Own& own) {
    if (const int shared = assembly_.size_ - assembly_.local_size_; own.gradient.size() != shared) {
      own.corner.setZero(shared, shared);
      own.gradient.setZero(shared);
    }
    with_lanes<double, 4>([&]<int N>() { add_runs<N>(width, stride, sum, own); });
  }

  template <int N>
  void add_runs(int width, Eigen::Index stride, GroupEquations& sum, Own& own) const {
    const int local = assembly_.local_size_;
    const double* gradient = products_.data() + width * stride;
    const double* column = products_.data();
    for (const Slot& outer : runs_) {
      for (int i = outer.offset; i < outer.offset + outer.size; ++i, column += stride) {
        (i < local ? sum.gradient[i] : own.gradient[i - local]) += *gradient++;
        const double* in = column;
        for (const Slot& run : runs_) {
          if (run.offset > i) break;
          const int count = std::min(run.size, i + 1 - run.offset);
          double* const out = run.offset < local ? &sum.hessian.at(i, run.offset)
                                                 : &own.corner(run.offset - local, i - local);
          add_in_lanes<N>(out, in, count);
          in += count;
        }
      }
    }
  }

  const Assembly& assembly_;
  std::vector<Own> own_;
  double loss_ = 0;
  std::vector<double> raw_;
  std::vector<double*> parts_;
  std::vector<double> rows_;
  std::vector<double> products_;
  std::vector<Slot> runs_;
};

Assembly::Assembly(const ProblemData& data, Sorting sorting, int sums,
                   std::span<const double> scales)
    : size_(data.size), local_size_(data.size - data.shared_size), sums_(sums), scales_(scales) {
  constexpr int kMostSlabs = 32;  // Half of them are at work at once.
  const bool solves = sorting == Sorting::kForSolving;
  std::vector<Entry> entries;
  int slab_width = 1 + local_size_ / kMostSlabs;
  for (const ResidualBlock& residual : data.residuals) {
    Entry& entry = entries.emplace_back(Entry{&residual, {}, residual.groups});
    entry.slots.reserve(residual.blocks.size());
    if (solves) entry.groups = {{0, residual.cost->num_residuals()}};
    for (int i = 0; i < std::ssize(residual.blocks); ++i) {
      const SolverBlock* block = data.find(residual.blocks[i]);
      if (block != nullptr && !(solves && block->is_held))
        entry.slots.push_back({i, block->offset, static_cast<int>(block->values.size())});
    }
    std::ranges::sort(entry.slots, {}, &Slot::offset);
    for (const Slot& slot : entry.slots) {
      if (slot.offset < local_size_)
        slab_width = std::max(slab_width, slot.offset + slot.size - entry.slots.front().offset);
    }
  }
  slabs_.resize(1 + local_size_ / slab_width);
  for (Entry& entry : entries) {
    const int start = entry.slots.empty() ? size_ : entry.slots.front().offset;
    slabs_[std::min(start, local_size_) / slab_width].push_back(std::move(entry));
  }
}

NormalEquations Assembly::empty_equations() const {
  NormalEquations equations{.shared_size = size_ - local_size_};
  std::vector<int> diagonal(size_);
  std::iota(diagonal.begin(), diagonal.end(), 0);
  std::vector<std::vector<int>> firsts(sums_, diagonal);
  for (const std::vector<Entry>& slab : slabs_) {
    for (const Entry& entry : slab) {
      for (const RowGroup& group : entry.groups) {
        std::vector<int>& first = firsts[group.group];
        for (const Slot& slot : entry.slots) {
          const int reach = entry.slots.front().offset;
          // A block's rows begin together, once any residual has reached them.
          if (first[slot.offset + slot.size - 1] > reach)
            std::fill_n(&first[slot.offset], slot.size, reach);
        }
      }
    }
  }
  equations.groups.resize(sums_, {SkylineMatrix(std::vector<int>{})});
  parallel_for(sums_, [&](int i) {
    equations.groups[i] = {SkylineMatrix(std::move(firsts[i])), VecX::Zero(size_)};
  });
  return equations;
}

double Assembly::fill(NormalEquations& equations) const {
  std::vector<SlabSums> sums(slabs_.size(), SlabSums(*this));
  for (const std::size_t parity : {0, 1}) {
    parallel_for((slabs_.size() + 1 - parity) / 2, [&](std::size_t pair) {
      const std::size_t i = 2 * pair + parity;
      for (const Entry& entry : slabs_[i]) sums[i].add(entry, equations);
    });
  }
  double loss = 0;
  for (const SlabSums& slab : sums) {
    slab.finish(equations);
    loss += slab.loss();
  }
  return loss;
}

std::vector<MatX> Assembly::sums_by_time_block(const MatX& basis, int count) const {
  std::vector<std::vector<MatX>> parts(slabs_.size(), std::vector<MatX>(count + 1));
  parallel_for(slabs_.size(),
               [&](std::size_t i) { SlabSums(*this).project(slabs_[i], basis, parts[i]); });
  std::vector<MatX> sums(count + 1, MatX::Zero(basis.rows(), basis.rows()));
  for (const std::vector<MatX>& slab : parts) {
    for (int i = 0; i <= count; ++i) {
      if (slab[i].size() > 0) sums[i] += slab[i];
    }
  }
  for (MatX& sum : sums) sum = MatX(sum.selfadjointView<Eigen::Upper>());
  return sums;
}

double Assembly::cost() const {
  std::vector<double> costs(slabs_.size());
  parallel_for(slabs_.size(), [&](std::size_t i) {
    VecX values;
    double sum = 0;
    for (const Entry& entry : slabs_[i]) {
      const ResidualBlock& residual = *entry.residual;
      values.resize(residual.cost->num_residuals());
      sum += residual.cost->Evaluate(residual.blocks.data(), values.data(), nullptr)
                 ? residual.loss.cost(values.squaredNorm())
                 : INFINITY;
    }
    costs[i] = sum;
  });
  return std::accumulate(costs.begin(), costs.end(), 0.0);
}

}  // namespace boresight::inline math
