package io.transactors.history.generate;

import io.transactors.history.program.Program;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The kinds of program in which every block sends, receives, calls or meets, with up to a hundred threads.
 *
 * <p>As in {@link Generator}, each thread takes its blocks in the order of the scenes. The earliest unfinished scene can
 * finish, because it has its own mailboxes and meetings, and a block of a later scene that sleeps on a server loses it.
 * Every write follows a read of its cell, which lets the checker keep up with any number of threads.
 */
@SuppressWarnings("ImmutableEnumChecker") // the fields are static methods and records of numbers
public enum Talk implements ProgramKind {
    BANK(CallScenes::bank, new Size(1, 100, 8000), new Budget(6, 0.1)),
    ID_SERVER(CallScenes::idServer, new Size(1, 100, 8000), new Budget(3, 0.1)),
    PARALLEL_CALLS(CallScenes::parallelCalls, new Size(1, 100, 500), new Budget(10, 0.1)),
    ONE_WAY(CallScenes::oneWay, new Size(1, 100, 2000), new Budget(3, 0.1)),
    PIPELINE(FlowScenes::pipeline, new Size(2, 100, 4000), new Budget(6, 0.1)),
    JOBS(FlowScenes::jobs, new Size(2, 100, 2000), new Budget(6, 0.1)),
    AUDIT(FlowScenes::audit, new Size(2, 100, 500), new Budget(10, 0.5)),
    APPROVAL(FlowScenes::approval, new Size(4, 4, 24), new Budget(10, 5)),
    CALL_THEN_RECEIVE(FlowScenes::callThenReceive, new Size(2, 10, 24), new Budget(10, 10)),
    CALL_THEN_SEND(FlowScenes::callThenSend, new Size(2, 30, 300), new Budget(6, 0.5)),
    ASK(GroupScenes::ask, new Size(3, 100, 200), new Budget(10, 0.5)),
    RING(GroupScenes::ring, new Size(2, 8, 3000), new Budget(10, 0.5)),
    MEET(GroupScenes::meet, new Size(2, 100, 3000), new Budget(10, 0.5)),
    HAND_OVER(GroupScenes::handOver, new Size(2, 100, 3000), new Budget(10, 0.5)),
    CALL_THEN_MEET(GroupScenes::callThenMeet, new Size(2, 4, 16), new Budget(20, 20)),
    /** Short scenes of all the other kinds, among random threads and over the same servers and cells. */
    MIXTURE(Talk::mixture, new Size(4, 100, 300), new Budget(20, 10));

    private static final List<Integer> THREADS = List.of(4, 4, 6, 6, 10, 10, 30, 100);
    private static final int MOST_IN_A_SHORT_SCENE = 6;
    private static final int RUNS_OF_ONE_BLOCK = 500;

    /** Programs whose talkers also call spend most of their time in the library's fixed delays, so they are shorter. */
    private static final int SHORTER_WITH_CALLS = 4;

    private interface Scene {
        void add(Stage stage, List<Integer> parties, int rounds);
    }

    /** How many parties one scene can have, and about how many blocks a program has. */
    private record Size(int fewestParties, int mostParties, int blocks) {}

    private record Budget(double runsPerCommit, double idleLooksPerCommit) {}

    private final Scene scene;
    private final Size size;
    private final Budget budget;

    Talk(Scene scene, Size size, Budget budget) {
        this.scene = scene;
        this.size = size;
        this.budget = budget;
    }

    /** Divides the threads into teams, each of which plays one long scene. */
    @Override
    public Program generate(long seed, Mode mode) {
        Dice dice = new Dice(seed);
        int threads = Math.min(dice.pick(THREADS), size.blocks / 2);
        Stage stage = new Stage(dice, mode, threads, dice.oneIn(2));
        int rounds = Math.max(1, size.blocks / threads / (stage.talkersCall ? SHORTER_WITH_CALLS : 1));
        for (int first = 0; threads - first >= size.fewestParties; ) {
            int most = Math.min(size.mostParties, threads - first);
            int team = dice.oneIn(4) ? dice.between(size.fewestParties, most) : most;
            scene.add(stage, IntStream.range(first, first + team).boxed().toList(), rounds);
            first += team;
        }
        return stage.toProgram(budget.runsPerCommit, RUNS_OF_ONE_BLOCK, budget.idleLooksPerCommit);
    }

    private static void mixture(Stage stage, List<Integer> threads, int rounds) {
        Dice dice = stage.dice;
        List<Talk> others =
                Arrays.stream(values()).filter(kind -> kind != MIXTURE).toList();
        for (int blocks = 0; blocks < rounds * threads.size(); ) {
            Talk kind = dice.pick(others);
            int most = Math.min(Math.min(kind.size.mostParties, MOST_IN_A_SHORT_SCENE), threads.size());
            List<Integer> parties = dice.shuffled(threads).subList(0, dice.between(kind.size.fewestParties, most));
            int length = dice.between(1, 2);
            kind.scene.add(stage, parties, length);
            blocks += length * parties.size();
        }
    }
}
