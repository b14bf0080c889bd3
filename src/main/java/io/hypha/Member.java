package io.hypha;

/**
 * One run of a node of the cluster.
 *
 * @param id the node's name, which it keeps when it restarts
 * @param incarnation differs for each start of the node
 * @param clusterAddress the {@code HOST:PORT} that other nodes can name as a seed
 * @param zone empty if the node names none
 */
public record Member(String id, long incarnation, String clusterAddress, String zone) {}
