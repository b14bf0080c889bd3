package io.hypha.internal.cluster;

import com.fasterxml.jackson.annotation.JsonFormat;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Seats;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * A charter in the form that travels as JSON. Seats are indexes into {@code holders}, because
 * thousands of ranges would repeat each long id.
 */
public record PackedCharter(
    long clusterId,
    Layout layout,
    List<NodeInfo> founders,
    Generation generation,
    long revision,
    long epoch,
    long ringEpoch,
    List<NodeId> holders,
    List<PackedSeats> seats,
    List<NodeInfo> hosts,
    List<Departure> departures,
    Map<String, Map<String, String>> buckets,
    List<Rebalance> rebalances) {

  @JsonFormat(shape = JsonFormat.Shape.ARRAY)
  record PackedSeats(
      long since, List<Integer> replicas, List<Integer> target, boolean joint, boolean forced) {}

  public static PackedCharter of(Charter charter) {
    Chart chart = charter.chart();
    List<NodeId> holders = List.copyOf(chart.holders());
    Function<List<NodeId>, List<Integer>> pack = ids -> ids.stream().map(holders::indexOf).toList();
    return new PackedCharter(
        charter.clusterId(),
        charter.layout(),
        charter.founders(),
        charter.generation(),
        charter.revision(),
        chart.epoch(),
        chart.ringEpoch(),
        holders,
        chart.seats().stream()
            .map(
                s ->
                    new PackedSeats(
                        s.since(),
                        pack.apply(s.replicas()),
                        pack.apply(s.target()),
                        s.joint(),
                        s.forced()))
            .toList(),
        charter.hosts(),
        charter.departures(),
        charter.buckets(),
        charter.rebalances());
  }

  public Charter unpack() {
    List<Seats> unpacked =
        seats.stream()
            .map(
                s ->
                    new Seats(s.since(), ids(s.replicas()), ids(s.target()), s.joint(), s.forced()))
            .toList();
    return new Charter(
        clusterId,
        layout,
        founders,
        generation,
        revision,
        new Chart(epoch, ringEpoch, unpacked),
        hosts,
        departures,
        buckets,
        rebalances);
  }

  private List<NodeId> ids(List<Integer> indexes) {
    return indexes.stream().map(holders::get).toList();
  }
}
