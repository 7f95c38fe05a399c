package io.transactors.orders;

import org.springframework.data.jpa.repository.JpaRepository;
import org.springframework.data.jpa.repository.Query;

interface Orders extends JpaRepository<Order, String> {
    @Query("select coalesce(sum(o.quantity), 0) from CustomerOrder o where o.item = :item and o.status <> LAPSED")
    long quantitySold(String item);
}
