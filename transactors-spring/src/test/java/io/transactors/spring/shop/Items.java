package io.transactors.spring.shop;

import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.transaction.annotation.Transactional;

interface Items extends JpaRepository<Item, Long> {
    Item findByName(String name);

    @Transactional
    @Modifying
    @Query("update Item set amount = amount + 1")
    int raiseAll();
}
