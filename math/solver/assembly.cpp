#include "math/solver/assembly.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "math/linear/dense.h"

namespace boresight::inline math {

/// The work of one slab.
class Assembly::SlabSums {
 public:
  explicit SlabSums(const Assembly& assembly) : assembly_(assembly), own_(assembly.sums_) {}

  void add(const Entry& entry, NormalEquations& equations) {
    const int width = evaluate(entry);
    if (width < 0) return;
    const Eigen::Index stride = whole_tiles(width + 1);
    products_.resize(stride * stride);
    Eigen::Index row = 0;
    for (const RowGroup& group : entry.groups) {
      if (group.rows == 0) continue;
      Eigen::Map<MatX> rows(rows_.data() + stride * row, stride, group.rows);
      upper_products(rows.data(), stride, group.rows, products_.data());
      const int index = group.group;
      Own& own = own_[index];
      scatter(entry, width, stride, equations.groups[index], own);
      own.cost += products_[width * stride + width] + group.spare_cost;
      // A row of zeros pads a residual of lower rank.
      own.rows += group.spare_rows + static_cast<double>((rows.row(width).array() != 0).count());
      row += group.rows;
    }
  }

  /// Adds an entry's [J r]^T [J r] in the coordinates of `basis` to a sum that may be empty.
  void project(const Entry& entry, const MatX& basis, MatX& sum) {
    const int width = evaluate(entry);
    if (width < 0) return;
    Eigen::Map<MatX> rows(rows_.data(), whole_tiles(width + 1),
                          entry.residual->cost->num_residuals());
    Eigen::Index count = 0;
    for (const RowGroup& group : entry.groups) {
      rows.middleCols(count, group.rows) /= assembly_.scales_[group.group];
      count += group.rows;
    }
    MatX own = MatX::Zero(basis.rows(), width + 1);
    Eigen::Index column = 0;
    for (const Slot& slot : entry.slots) {
      own.middleCols(column, slot.size) = basis.middleCols(slot.offset, slot.size);
      column += slot.size;
    }
    own(basis.rows() - 1, width) = 1;
    if (sum.size() == 0) sum.setZero(basis.rows(), basis.rows());
    if (count > 0) sum += gram(product(own, rows.topLeftCorner(width + 1, count)).transpose());
  }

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
    raw_.resize(count * (width + 1));
    parts_.assign(residual.blocks.size(), nullptr);
    double* next = raw_.data() + count;
    for (const Slot& slot : entry.slots)
      parts_[slot.argument] = std::exchange(next, next + count * slot.size);
    if (!residual.cost->Evaluate(residual.blocks.data(), raw_.data(), parts_.data())) return -1;
    // Iteratively reweighted least squares: residual and Jacobian are scaled by sqrt(rho').
    Eigen::Map<VecX> all(raw_.data(), std::ssize(raw_));
    if (const double weight = residual.loss.weight(all.head(count).squaredNorm()); weight != 1)
      all *= std::sqrt(weight);
    const Eigen::Index stride = whole_tiles(width + 1);
    rows_.resize(stride * count);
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

  void scatter(const Entry& entry, int width, Eigen::Index stride, GroupEquations& sum, Own& own) {
    const int local = assembly_.local_size_;
    if (const int shared = assembly_.size_ - local; own.gradient.size() != shared) {
      own.corner.setZero(shared, shared);
      own.gradient.setZero(shared);
    }
    runs_.clear();
    for (const Slot& slot : entry.slots) {
      if (!runs_.empty() && slot.offset != local &&
          runs_.back().offset + runs_.back().size == slot.offset) {
        runs_.back().size += slot.size;
      } else {
        runs_.push_back(slot);
      }
    }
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
          Eigen::Map<VecX>(out, count) += Eigen::Map<const VecX>(in, count);
          in += count;
        }
      }
    }
  }

  const Assembly& assembly_;
  std::vector<Own> own_;
  std::vector<double> raw_;
  std::vector<double*> parts_;
  std::vector<double> rows_;
  std::vector<double> products_;
  std::vector<Slot> runs_;
};

Assembly::Assembly(const ProblemData& data, Sorting sorting, int sums,
                   std::span<const double> scales)
    : size_(data.size), local_size_(data.size - data.shared_size), sums_(sums), scales_(scales) {
  constexpr int kMostSlabs = 16;
  const bool solves = sorting == Sorting::kForSolving;
  std::vector<Entry> entries;
  int slab_width = 1 + local_size_ / kMostSlabs;
  for (const ResidualBlock& residual : data.residuals) {
    Entry& entry = entries.emplace_back(Entry{&residual, {}, residual.groups});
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
          for (int i = slot.offset; i < slot.offset + slot.size; ++i)
            first[i] = std::min(first[i], entry.slots.front().offset);
        }
      }
    }
  }
  for (std::vector<int>& first : firsts)
    equations.groups.push_back({SkylineMatrix(std::move(first)), VecX::Zero(size_)});
  return equations;
}

void Assembly::fill(NormalEquations& equations) const {
  for (GroupEquations& sum : equations.groups) {
    sum.hessian.set_zero();
    sum.gradient.setZero();
    sum.cost = sum.rows = 0;
  }
  std::vector<SlabSums> sums(slabs_.size(), SlabSums(*this));
  for (const std::size_t parity : {0, 1}) {
    tbb::parallel_for(parity, slabs_.size(), std::size_t{2}, [&](std::size_t i) {
      for (const Entry& entry : slabs_[i]) sums[i].add(entry, equations);
    });
  }
  for (const SlabSums& slab : sums) slab.finish(equations);
}

std::vector<MatX> Assembly::sums_by_time_block(const MatX& basis, int count) const {
  std::vector<std::vector<MatX>> parts(slabs_.size(), std::vector<MatX>(count + 1));
  tbb::parallel_for(std::size_t{0}, slabs_.size(), [&](std::size_t i) {
    SlabSums slab(*this);
    for (const Entry& entry : slabs_[i])
      slab.project(entry, basis, parts[i][entry.residual->time_block.value_or(-1) + 1]);
  });
  std::vector<MatX> sums(count + 1, MatX::Zero(basis.rows(), basis.rows()));
  for (const std::vector<MatX>& slab : parts) {
    for (int i = 0; i <= count; ++i) {
      if (slab[i].size() > 0) sums[i] += slab[i];
    }
  }
  return sums;
}

double Assembly::cost() const {
  std::vector<double> costs(slabs_.size());
  tbb::parallel_for(std::size_t{0}, slabs_.size(), [&](std::size_t i) {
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
