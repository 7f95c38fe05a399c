package io.transactors;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import io.transactors.stm.TransactionException;
import io.transactors.stm.TransactionalRef;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the packages to one direction, and the API to what was meant to be public. */
class ArchitectureTest {
    private static final JavaClasses LIBRARY = new ClassFileImporter()
            .importUrl(Stm.class.getProtectionDomain().getCodeSource().getLocation());

    /** The engine's packages. Each may use only those before it. */
    private static final List<String> ENGINE = List.of(
            "events",
            "support",
            "cell",
            "rerun",
            "txn",
            "block",
            "merging",
            "graph",
            "waiting",
            "group",
            "destination",
            "mailbox",
            "server",
            "dialect",
            "sql");

    private static final int MOST_FILES = 15;

    @Test
    void theEnginesPackagesDependOneWay() {
        assertThat(LIBRARY.stream().filter(ArchitectureTest::isInternal).map(ArchitectureTest::layerOf))
                .hasSameElementsAs(ENGINE);
        assertThat(uses().filter(use -> isInternal(use.getOriginClass()) && isInternal(use.getTargetClass())))
                .isNotEmpty()
                .allMatch(use ->
                        ENGINE.indexOf(layerOf(use.getTargetClass())) <= ENGINE.indexOf(layerOf(use.getOriginClass())));
    }

    @Test
    void theEngineUsesOnlyTheInterfacesAndExceptionsOfStm() {
        assertThat(uses().filter(use -> isInternal(use.getOriginClass()) && !isInternal(use.getTargetClass())))
                .isNotEmpty()
                .allMatch(use -> layerOf(use.getTargetClass()).equals("stm")
                        && (use.getTargetClass().isInterface()
                                || use.getTargetClass().isAssignableTo(TransactionException.class)));
    }

    @Test
    void refsAndCollectionsKnowNothingOfMessages() {
        List<String> memory = List.of("stm", "collection", "merge");
        assertThat(uses().filter(use -> memory.contains(layerOf(use.getOriginClass()))))
                .isNotEmpty()
                .allMatch(use -> isInternal(use.getTargetClass())
                        ? ENGINE.indexOf(layerOf(use.getTargetClass())) < ENGINE.indexOf("graph")
                        : List.of("stm", layerOf(use.getOriginClass())).contains(layerOf(use.getTargetClass())));
    }

    @Test
    void noPackageHasMoreThanFifteenFiles() {
        assertThat(LIBRARY.stream()
                        .filter(type ->
                                type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                        .filter(type -> !type.isAssignableTo(TransactionException.class))
                        .collect(groupingBy(JavaClass::getPackageName, counting())))
                .allSatisfy((name, files) -> assertThat(files).as(name).isLessThanOrEqualTo(MOST_FILES));
    }

    private static Stream<Dependency> uses() {
        return LIBRARY.stream()
                .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                .filter(use -> use.getTargetClass().getPackageName().startsWith("io.transactors."));
    }

    private static String layerOf(JavaClass type) {
        return type.getPackageName().substring(type.getPackageName().lastIndexOf('.') + 1);
    }

    @Test
    void thePublicTypesAreThese() {
        assertThat(api())
                .filteredOn(type -> !type.isAssignableTo(TransactionException.class))
                .extracting(JavaClass::getSimpleName)
                .containsExactlyInAnyOrder(("Stm KotlinStm Options Action Block TRef TLong TransactionalRef Resource"
                                + " Address Mailbox Transactor Server ActorOptions DeadLetter Call Schedule"
                                + " RequestHandler ManualClock"
                                + " Barrier Rendezvous SyncQueue TMap TSet TQueue Database"
                                + " Counter Sum Register Bag OrSet Mergeable Insight BlockStats StoreStats InsightMXBean")
                        .split(" "));
    }

    @Test
    void everyExceptionIsATransactionExceptionInStm() {
        assertThat(api())
                .filteredOn(type -> type.isAssignableTo(Throwable.class))
                .isNotEmpty()
                .allMatch(type -> type.isAssignableTo(TransactionException.class))
                .allMatch(type -> type.getPackageName().equals("io.transactors.stm"));
    }

    @Test
    void noPublicSignatureNamesAnInternalType() {
        assertThat(api().stream().flatMap(type -> type.getMembers().stream()).filter(ArchitectureTest::isVisible))
                .isNotEmpty()
                .noneMatch(member -> member.getAllInvolvedRawTypes().stream().anyMatch(ArchitectureTest::isInternal));
    }

    @Test
    void aRefInheritsNothingThatUsersCouldSee() {
        for (Class<?> ref : List.of(TRef.class, TLong.class)) {
            assertThat(ref.getFields()).isEmpty();
            assertThat(ref.getClasses()).isEmpty();
            assertThat(ref.getMethods())
                    .allMatch(method ->
                            List.of(ref, TransactionalRef.class, Object.class).contains(method.getDeclaringClass()));
        }
    }

    private static List<JavaClass> api() {
        return LIBRARY.stream()
                .filter(type -> !isInternal(type) && type.getModifiers().contains(JavaModifier.PUBLIC))
                .toList();
    }

    private static boolean isInternal(JavaClass type) {
        return type.getPackageName().startsWith("io.transactors.internal");
    }

    private static boolean isVisible(JavaMember member) {
        return member.getModifiers().contains(JavaModifier.PUBLIC)
                || member.getModifiers().contains(JavaModifier.PROTECTED);
    }
}
